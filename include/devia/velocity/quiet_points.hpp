#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace devia {

/// The digits of `index` in `base`, mirrored about the point: one coordinate of Halton's sequence.
double radical_inverse(std::uint64_t index, unsigned base);

/// The x below which a unit normal falls with this probability.
double normal_quantile(double probability);

struct QuietPoint {
  std::array<float, 3> normal;  ///< unit normals, for the velocity
  std::array<float, 3> offset;  ///< in [0, 1), for the position
  float threshold;              ///< in [0, 1), to accept or reject
};

/// Halton's sequence in seven dimensions, shifted by the seed. Any run of it fills space evenly.
class QuietPoints {
 public:
  /// The first so many points are kept, since every cell asks for them.
  static constexpr std::size_t kept = 1U << 20U;

  explicit QuietPoints(std::uint64_t seed);
  QuietPoint operator[](std::size_t index);

 private:
  QuietPoint make(std::size_t index) const;

  std::array<double, 7> shift_{};
  std::vector<QuietPoint> points_;
};

}  // namespace devia
