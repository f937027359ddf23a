#pragma once

#include <cmath>

namespace devia {

/// The power of 256 that is nearest to a positive value; 1 for any other. Kernels divide by it to stay in the
/// range of float32 in any units, and that changes no digit.
inline double magnitude_of(double value) {
  if (!(value > 0 && std::isfinite(value)) || (value > 1.0 / 16 && value < 16)) return 1;
  return std::ldexp(1.0, 8 * static_cast<int>(std::lround(std::ilogb(value) / 8.0)));
}

}  // namespace devia
