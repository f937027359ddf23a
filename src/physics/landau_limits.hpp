#pragma once

#include <algorithm>
#include <cmath>

#include "devia/collisions/binary.hpp"
#include "devia/collisions/landau_moments.hpp"

// What the steps of Landau collisions share.
namespace devia {

/// In thermal speeds. Faster particles are left out of the modes, where f_d may hold many of them.
constexpr double fast_speed = 5;

/// Fewer particles than this resolve only the lowest modes.
constexpr std::size_t fewest_for_all_modes = 400;

/// Q(f_d, f_d) is a quarter of |m|/ρ against the linear terms, so below this it is left out.
constexpr double least_departure = 0.005;

/// With few particles, a larger one is lost in the noise too.
inline double negligible_departure(std::size_t count) {
  return std::max(least_departure, 1 / std::sqrt(1 + static_cast<double>(count)));
}

/// For signed particles over `tau` collision times. The bias is in proportion to the sub-step.
inline BinaryCollisions signed_binary(Kernel kernel, const Maxwellian& m, double tau) {
  constexpr double substep = 0.0625;
  return {kernel, tau * m.temperature * m.thermal_speed(), static_cast<int>(std::ceil(tau / substep))};
}

/// The speed whose direction the ions damp e-fold in `ion_time`: collision times, times Z n_b/ρ.
inline double deflection_speed(const Maxwellian& m, double ion_time) {
  return m.thermal_speed() * std::cbrt(ion_time / 2);
}

}  // namespace devia
