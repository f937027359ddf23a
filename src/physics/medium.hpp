#pragma once

#include "devia/core/vec3.hpp"

namespace devia {

/// What the electrons of one cell move through. It does not change in time.
struct Medium {
  double coulomb_ratio = 1;  ///< a factor on A, for collisions of both kinds
  double charge = 0;         ///< Z of the ions, or 0 if they do not scatter
  double ion_density = 0;    ///< n_b = Z n_i
  Vec3 magnetic{};           ///< the cyclotron frequency, eB/m

  bool is_magnetised() const { return magnetic != Vec3{}; }
  /// Z n_b/ρ: how much faster than the other electrons the ions deflect a fast one.
  double ion_strength(double density) const { return charge * ion_density / density; }
  /// By which B turns a velocity in this time, anticlockwise.
  Vec3 turn(double time) const { return {magnetic[0] * time, magnetic[1] * time, magnetic[2] * time}; }
};

constexpr Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace devia
