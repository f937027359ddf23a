#pragma once

#include "devia/core/laps.hpp"
#include "devia/particles/weighting.hpp"
#include "scheme/scheme.hpp"

namespace devia {

/// Particle in cell, with Monte Carlo collisions: a leapfrog with the collisions in the middle of its kick.
class Pic final : public Scheme {
 public:
  /// All arguments must outlive it.
  Pic(const Config& config, Physics& physics, State& state, Timers& timers);

  Census::Events step(const control::Stride& stride, const control::Situation& now) override;
  void observe(Observables& observables) override;
  NoisePower noise() override;

 private:
  void advance_cells(const control::Stride& stride, Census::Events& events);
  void advance_velocities(const Cell& cell, double dt, Census::Events& events, Laps& laps);
  void collide(const Cell& cell, double dt, Census::Events& events);
  void deposit(const Cell& cell);
  void solve_field();
  void deposit_and_solve();
  void measure(const Cell& cell, Conserved& conserved, Closure& closure) const;

  const Config& config_;
  Physics& physics_;
  const Grid& grid_;
  State& state_;
  Timers& timers_;
  double density_;  ///< that one particle adds to its cell
  LinearWeighting weighting_;
  Migration migration_;
  Field leading_potential_;  ///< where the particles stand, ahead of the clock
  Field fluid_before_;       ///< before the last drift, if its step arrived
  Field closure_before_;
  double span_ = 0;  ///< as in control::collision_span
  bool stepped_ = false;
};

}  // namespace devia
