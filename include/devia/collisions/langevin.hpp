#pragma once

#include <array>

#include "devia/core/random.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Q(M, f_d): scatters particles off the Maxwellian itself, with its exact drag and diffusion, by a Langevin
/// step of weak second order. It needs no collision partners.
class Langevin {
 public:
  /// A function of the speed, as a polynomial in q = (1 + c²/3)^(−½).
  using Fit = std::array<float, 6>;
  /// One sub-step: with n = c/|c| and unit variates ξ, of which ξ∥ lies along n and ξ⊥ across it,
  ///   Δc = n (drift + along ξ∥ + skew (ξ∥² − 1)) + (across + coupling ξ∥) ξ⊥.
  /// The fits leave out the factors |c| q³, q^(3/2), |c| q⁵, q^(1/2) and |c| q³, in that order.
  struct Step {
    Fit drift, along, skew, across, coupling;
  };

  Langevin();

  /// Scatters for `tau` collision times, in sub-steps of at most one.
  void scatter(Particles& particles, const Maxwellian& maxwellian, double tau, Random& random) const;

 private:
  Step first_{};   // the terms of lowest order in τ
  Step second_{};  // and the next, where they count
};

}  // namespace devia
