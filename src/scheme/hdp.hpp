#pragma once

#include "devia/collisions/signed_collisions.hpp"
#include "devia/fluid/fluid.hpp"
#include "devia/particles/migration.hpp"
#include "scheme/population.hpp"
#include "scheme/scheme.hpp"

namespace devia {

/// The hybrid method with deviational particles: f = M + f_d.
class Hdp final : public Scheme {
 public:
  /// All arguments must outlive it.
  Hdp(const Config& config, State& state, Timers& timers);

  Census::Events step(const Stride& stride, const Census& census) override;
  void observe(Observables& observables) override;

 private:
  void control_population(const Census& census, double dt, Census::Events& events);
  void drift_to_midpoint(double dt);
  void advance_cells(double dt, Census::Events& events);
  void advance_cell(const Cell& cell, double dt, Laps& laps);
  void add_sources(const Cell& cell, const SignedCollisions::Job& job, double dt,
                   SignedCollisions::Outcome& outcome, Random& random);
  LowMoments handed_to_fluid(const Cell& cell, const Maxwellian& m, double dt);
  void share_closure();
  Closure closure_now(const Cell& cell) const;

  const Config& config_;
  const Grid& grid_;
  State& state_;
  Timers& timers_;
  Fluid fluid_;
  Sampler sampler_;
  SignedCollisions collisions_;
  PopulationControl population_;
  Migration migration_;
  Field next_emission_;
  Field settled_;    ///< stress and heat flux after the collisions, before the drift
  double pace_ = 1;  ///< this step over the natural one
  bool stepped_ = false;
};

}  // namespace devia
