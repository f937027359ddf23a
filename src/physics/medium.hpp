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
};

}  // namespace devia
