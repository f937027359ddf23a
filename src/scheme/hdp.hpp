#pragma once

#include "fluid/fluid_step.hpp"
#include "grid/halo.hpp"
#include "scheme/fluid_switch.hpp"
#include "scheme/ohms_law.hpp"
#include "scheme/population.hpp"
#include "scheme/scheme.hpp"
#include "velocity/gyration.hpp"

namespace devia {

/// The hybrid method with deviational particles: f = M + f_d.
class Hdp final : public Scheme {
 public:
  /// All arguments must outlive it.
  Hdp(const Config& config, Physics& physics, State& state, Timers& timers);

  Census::Events step(const control::Stride& stride, const control::Situation& now) override;
  void observe(Observables& observables) override;
  NoisePower noise() override;

 private:
  void prepare_particles(const control::Situation& now, double dt, Census::Events& events);
  void advance_cells(const control::Situation& now, double dt, Census::Events& events);
  void coast(double dt, Laps& laps, Census::Events& events);
  void advance_row(const control::Situation& now, double dt, Laps& laps, Census::Events& events);
  void advance_cell(const control::Situation& now, const Cell& cell, Laps& laps);
  CollisionTerm::Job job_for(const control::Situation& now, const Cell& cell) const;
  void advance_kinetic(const control::Situation& now, const Cell& cell, Laps& laps);
  void add_sources(const Cell& cell, const CollisionTerm::Job& job, const LowMoments& handed,
                   CollisionTerm::Outcome& outcome, Random& random);
  void drift(const Cell& cell, double dt, Laps& laps, Census::Events& events);
  Particles& partners(const Cell& cell);
  void share_closure();
  void denoise_heat_flux(Field& heat_flux);
  Closure closure_now(const Cell& cell);

  const Config& config_;
  Physics& physics_;
  const Grid& grid_;
  State& state_;
  Timers& timers_;
  FluidStep fluid_;
  OhmsLaw ohm_;
  Sampler sampler_;
  FluidSwitch switch_;
  PopulationControl population_;
  std::optional<Migration> migration_;
  bool moves_partners_ = false;
  Particles no_partners_;
  CellRow row_;
  Field next_emission_;
  Halo nearest_;   ///< one layer, for slopes
  Field settled_;  ///< stress and heat flux after the collisions, before the drift
  Gyration gyration_;
  double span_ = 0;          ///< as in control::collision_span
  double steps_ahead_ = 0;   ///< that it reaches beyond this one
  double steps_behind_ = 0;  ///< and before it
  double step_share_ = 1;    ///< this step over the natural one
  double fading_ = 1;        ///< as in control::Reweighing
  bool arrives_ = false;     ///< this step does, so `observe` may follow
  bool stepped_ = false;
};

}  // namespace devia
