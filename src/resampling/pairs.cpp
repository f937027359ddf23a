#include "devia/resampling/pairs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace devia {

/// In thermal speeds, then in cells. Bins are halved, the relatively widest first, while they hold enough.
std::array<double, 6> PairCanceller::widths(const Particles& particles, double share) const {
  constexpr double extent = 4;  // of the unit Maxwellian
  // Near M, f_d has the width of M across the resolved axes. Far from it, its two signs may differ in width;
  // still finer bins would then cancel too little to hold the noise down.
  const bool near = share < 0.2;
  const double per_bin = near ? 32 : 8;
  std::array<double, 6> width{};
  std::array<double, 6> adequate{};
  double bins = 1;
  for (int a = 0; a < 3; ++a) {
    width[a] = resolved_[a] ? 0.25 : (near ? 2 : 0.7);
    adequate[a] = resolved_[a] ? 0.1 : (near ? 2 : 0.35);
    width[3 + a] = 1;
    adequate[3 + a] = resolved_[a] ? 0.9 : HUGE_VAL;
    bins *= extent / width[a];
  }
  for (; 2 * bins * per_bin <= static_cast<double>(particles.size()); bins *= 2) {
    int widest = 0;
    for (int s = 1; s < particles.streams(); ++s) {
      if (width[s] / adequate[s] > width[widest] / adequate[widest]) widest = s;
    }
    width[widest] /= 2;
  }
  return width;
}

void PairCanceller::cancel(Particles& particles, const Maxwellian& frame, double density, Random& random) {
  constexpr std::int32_t none = -1;
  constexpr std::int32_t cancelled = -2;
  constexpr std::array<unsigned, 6> key_bits{16, 16, 16, 5, 5, 5};
  const auto count = static_cast<std::int32_t>(particles.size());
  const int streams = particles.streams();
  const auto width = widths(particles, count * density / frame.density);
  std::array<float, 6> scale{};
  std::array<float, 6> shift{};
  for (int s = 0; s < streams; ++s) {
    scale[s] = static_cast<float>(1 / (s < 3 ? width[s] * frame.thermal_speed() : width[s]));
    if (s < 3) shift[s] = static_cast<float>(0x1p15 + random.uniform() - frame.velocity[s] * scale[s]);
  }

  const std::size_t slots = std::bit_ceil(2 * particles.size() + 2);
  bins_.assign(slots, {0, none});
  below_.resize(count);
  for (std::int32_t i = 0; i < count; ++i) {
    std::uint64_t key = 1;
    for (int s = 0; s < streams; ++s) {
      const float value = s < 3 ? particles.stream(s)[i] : std::abs(particles.stream(s)[i]);
      const auto bin =
          static_cast<std::int32_t>(std::min(65535.0F, std::max(0.0F, value * scale[s] + shift[s])));
      key = (key << key_bits[s]) + bin;
    }
    std::size_t slot = key * 0x9e3779b97f4a7c15U >> std::countl_zero(slots - 1);
    while (bins_[slot].key != key && bins_[slot].key != 0) slot = (slot + 1) & (slots - 1);
    Bin& bin = bins_[slot];
    bin.key = key;
    if (bin.top != none && particles.negative(bin.top) != particles.negative(i)) {
      bin.top = std::exchange(below_[bin.top], cancelled);
      below_[i] = cancelled;
    } else {
      below_[i] = std::exchange(bin.top, i);
    }
  }

  std::size_t kept = 0;
  for (int s = 0; s < streams; ++s) {
    float* values = particles.stream(s);
    kept = 0;
    for (std::int32_t i = 0; i < count; ++i) {
      values[kept] = values[i];
      kept += static_cast<std::size_t>(below_[i] != cancelled);
    }
  }
  particles.resize(kept);
}

}  // namespace devia
