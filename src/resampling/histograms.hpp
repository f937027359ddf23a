#pragma once

#include <array>
#include <cstdint>

#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

namespace devia::histogram {

constexpr int per_speed = 8;  ///< fine bins in a thermal speed, and so in a coarse bin
constexpr int reach = 8;      ///< in thermal speeds; the outermost bins take the rest
constexpr int fine = 2 * reach * per_speed;
constexpr int coarse = 8;
constexpr int bins = 3 * fine + coarse * coarse * coarse;

/// For the positive particles and then the negative ones: three marginals, and then the cube.
using Counts = std::array<std::int32_t, 2 * std::size_t{bins}>;

Counts count(const Particles& particles, const Maxwellian& frame);

}  // namespace devia::histogram
