#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "devia/core/vec3.hpp"

namespace devia {

/// What a random stream is for. Streams of different purposes are independent.
enum class Purpose : std::uint32_t { start, step, resampling, renewal };

/// A random stream that depends on (seed, step, cell, purpose) and on nothing else, so not on the
/// rank that draws it. Philox turns the key into the state of a xoshiro128++ generator (Blackman and Vigna).
class Random {
 public:
  Random(std::uint64_t seed, Count step, Count cell, Purpose purpose);

  std::uint32_t bits() {
    const std::uint32_t result = std::rotl(s_[0] + s_[3], 7) + s_[0];
    const std::uint32_t shifted = s_[1] << 9U;
    s_[2] ^= s_[0];
    s_[3] ^= s_[1];
    s_[1] ^= s_[2];
    s_[0] ^= s_[3];
    s_[2] ^= shifted;
    s_[3] = std::rotl(s_[3], 11);
    return result;
  }
  /// In (0, 1).
  double uniform() { return (bits() + 0.5) * 0x1p-32; }
  /// In [0, 1), also as a float32.
  float offset() { return static_cast<float>(bits() >> 8U) * 0x1p-24F; }
  /// In [0, n).
  std::uint32_t below(std::uint32_t n) {
    return static_cast<std::uint32_t>(std::uint64_t{bits()} * n >> 32U);
  }
  /// An integer next to `x` ≥ 0 whose mean is `x`.
  std::size_t round(double x) { return static_cast<std::size_t>(x + uniform()); }
  double normal();

 private:
  std::array<std::uint32_t, 4> s_{};
};

}  // namespace devia
