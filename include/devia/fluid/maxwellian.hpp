#pragma once

#include <array>
#include <cmath>

#include "devia/core/vec3.hpp"

namespace devia {

/// M in one cell. Its frame measures velocities as c = (v − u)/√T.
struct Maxwellian {
  double density = 1;
  Vec3 velocity{};
  double temperature = 1;

  double thermal_speed() const { return std::sqrt(temperature); }
  double pressure() const { return density * temperature; }
};

inline constexpr int closure_modes = 8;

/// What closes the fluid equations: σ_xx, σ_yy, σ_xy, σ_xz, σ_yz of the traceless stress, then q.
struct Closure {
  std::array<double, closure_modes> values{};

  double stress(int i, int j) const {
    if (i != j) return values[1 + i + j];
    return i < 2 ? values[i] : -values[0] - values[1];
  }
  double heat_flux(int i) const { return values[5 + i]; }
  /// Sets σ to the traceless part of the symmetric tensor(i, j).
  template <class Tensor>
  void set_stress(Tensor tensor) {
    const double third = (tensor(0, 0) + tensor(1, 1) + tensor(2, 2)) / 3;
    values[0] = tensor(0, 0) - third;
    values[1] = tensor(1, 1) - third;
    values[2] = tensor(0, 1);
    values[3] = tensor(0, 2);
    values[4] = tensor(1, 2);
  }
  void set_heat_flux(int i, double value) { values[5 + i] = value; }
  /// Turns q about one mean velocity into q about another, `shift` further on.
  void shift_frame(const Vec3& shift) {
    for (int i = 0; i < 3; ++i) values[5 + i] -= dot({stress(i, 0), stress(i, 1), stress(i, 2)}, shift);
  }
};

}  // namespace devia
