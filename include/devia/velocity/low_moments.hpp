#pragma once

#include <array>

#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Grad's 13 moments, against polynomials in c that are orthonormal under the unit Maxwellian:
///   0      1                                                       mass
///   1–3    c_i                                                     momentum
///   4      (c² − 3)/√6                                             energy
///   5–9    (c_x² − c_y²)/2, (3c_z² − c²)/√12, c_x c_y, c_x c_z, c_y c_z   stress
///   10–12  c_i (c² − 5)/√10                                        heat flux
using LowMoments = std::array<double, 13>;
inline constexpr int conserved_modes = 5;

/// Σ sign · ψ(c) over the particles from `first` on, times `density`: the density that one of them adds.
LowMoments measure_low(const Particles& particles, const Maxwellian& frame, double density,
                       std::size_t first = 0);

Closure closure_of(const LowMoments& moments, double temperature);
LowMoments moments_of(const Closure& closure, double temperature);
/// The Maxwellian with the mass, momentum and energy of `moments`, which were measured in `frame`.
Maxwellian maxwellian_of(const LowMoments& moments, const Maxwellian& frame);
/// The Maxwellian of particles that are all positive, each of which adds `density`.
Maxwellian maxwellian_of(const Particles& particles, double density);
/// The length of the stress and heat flux modes, at a temperature of 1/`coldness`.
inline double length_of(const Closure& closure, double coldness) {
  std::array<double, closure_modes> v;
  for (int c = 0; c < closure_modes; ++c) v[c] = closure.values[c] * coldness;
  return std::sqrt(v[0] * (v[0] + v[1]) + v[1] * v[1] + v[2] * v[2] + v[3] * v[3] + v[4] * v[4] +
                   0.4 * (v[5] * (v[5] * coldness) + v[6] * (v[6] * coldness) + v[7] * (v[7] * coldness)));
}
/// How far f is from M: the length of the stress and heat flux modes, over the density.
double departure(const Closure& closure, const Maxwellian& maxwellian);

}  // namespace devia
