#pragma once

#include "census/exact_sums.hpp"
#include "markers/quadratic_weighting.hpp"
#include "scheme/scheme.hpp"

namespace devia {

/// Weighted markers on a lattice in phase space, which carry f − f₀ and are never resampled: a leapfrog, for
/// weak collisions. Fewer markers on another lattice run beside them, in a field of their own, to measure the
/// noise.
class Markers final : public Scheme {
 public:
  /// All arguments must outlive it.
  Markers(const Config& config, Physics& physics, State& state, Timers& timers);

  Census::Events step(const control::Stride& stride, const control::Situation& now) override;
  void observe(Observables& observables) override;
  NoisePower noise() override;

 private:
  /// One lattice of markers, and what follows from them.
  struct Lattice {
    Species& markers;
    double density;  ///< that a deviation of 1 adds to a cell
    Field& fluid;    ///< where the markers stand, ahead of the clock; so are the next two
    Field& closure;
    Field leading_potential;
    Field& potential;   ///< at the clock's time
    double offset = 0;  ///< the uniform density that makes the mass exact
  };

  void turn(double duration, int half);
  double kick(Lattice& lattice, double dt, double colliding);
  MarkerCell beside_maxwellian(Lattice& lattice, const Cell& cell,
                               const std::array<Multiquadratic, 3>& impulse);
  void review_background();
  void solve_field(Lattice& lattice);
  void measure(Lattice& lattice);
  void observe(const Lattice& lattice, Observables& observables);

  const Config& config_;
  Physics& physics_;
  const Grid& grid_;
  State& state_;
  Timers& timers_;
  Background background_;
  QuadraticWeighting weighting_;
  Migration migration_;
  Field twin_fluid_;
  Field twin_closure_;
  Field twin_potential_;
  std::array<Lattice, 2> lattices_;  ///< the run's own, and its twin
  ExactSums review_;
  bool collides_;
  NoisePower noise_;
};

}  // namespace devia
