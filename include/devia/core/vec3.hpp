#pragma once

#include <array>
#include <cstdint>

namespace devia {

using Vec3 = std::array<double, 3>;
using Index3 = std::array<int, 3>;
/// Global counts, offsets and cell numbers.
using Count = std::int64_t;

constexpr double square(double x) { return x * x; }
constexpr double dot(const Vec3& a, const Vec3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

}  // namespace devia
