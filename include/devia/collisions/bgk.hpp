#pragma once

#include "devia/collisions/relaxation.hpp"
#include "devia/core/random.hpp"
#include "devia/deck/config.hpp"

namespace devia {

/// One step of Q = μ (M − f).
class Bgk {
 public:
  /// `collisions` is μ Δt; 0 stands for a plasma without any.
  Bgk(BgkScheme scheme, double collisions);

  /// The probability that a particle does not collide.
  double survival() const { return survival_; }

  /// For signed particles with the moments `particles`, beside which f_d has `carry`. `drive` is the fluid's
  /// source times Δt. The source comes in the modes of `basis`.
  void relax(const Basis& basis, const LowMoments& particles, const LowMoments& carry,
             const LowMoments& drive, Relaxation& result) const;

  /// For `pic`: those that collide get a velocity from the cell's Maxwellian. Conserves momentum and energy.
  void collide(Particles& particles, Random& random) const;

 private:
  double survival_ = 1;
  double end_of_drive_ = 1;
  double mean_of_start_ = 1;
  double mean_of_drive_ = 0.5;
};

/// Shifts and scales the velocities of positive particles, to give them the drift and temperature of
/// `target`.
void match_maxwellian(Particles& particles, const Maxwellian& target);

}  // namespace devia
