#pragma once

#include "devia/core/random.hpp"
#include "devia/deck/config.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Coulomb collisions in pairs. A pair with relative speed u turns by an angle that the kernel draws from
/// s = 2 A ρ Δt / u³.
struct BinaryCollisions {
  Kernel kernel;    ///< fixed-angle, unless it names another binary one
  double strength;  ///< A ρ Δt
  int substeps;     ///< that Δt is split into, each with new pairs

  /// Q(f, f): conserves momentum and energy. Reorders the particles.
  void collide(Particles& particles, Random& random) const;
  /// Q(f_c, f_d): scatters each particle off a partner, which stays as it is. There must be a partner.
  void scatter(Particles& particles, Particles& partners, Random& random) const;
};

}  // namespace devia
