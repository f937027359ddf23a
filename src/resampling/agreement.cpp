#include "devia/resampling/agreement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace devia {
namespace {

constexpr int per_speed = 8;  // fine bins in a thermal speed, and so in a coarse bin
constexpr int reach = 8;      // in thermal speeds; the outermost bins take the rest
constexpr int fine = 2 * reach * per_speed;
constexpr int coarse = 8;
constexpr int bins = 3 * fine + coarse * coarse * coarse;

/// For the positive particles and the negative ones: three marginals, and then the cube.
using Histograms = std::array<std::array<std::int32_t, bins>, 2>;

Histograms histograms(const Particles& particles, const Maxwellian& frame) {
  constexpr std::size_t block = 256;
  const auto scale = static_cast<float>(per_speed / frame.thermal_speed());
  Histograms counts{};
  for (std::size_t first = 0; first < particles.size(); first += block) {
    const std::size_t size = std::min(block, particles.size() - first);
    std::array<std::array<std::int16_t, block>, 4> places;
    std::fill_n(places[3].begin(), size, 0);
    for (int a = 0; a < 3; ++a) {
      const float* v = particles.velocity(a) + first;
      const auto lowest = static_cast<float>(frame.velocity[a] - reach * frame.thermal_speed());
      for (std::size_t i = 0; i < size; ++i)
        places[a][i] = static_cast<std::int16_t>(static_cast<std::int32_t>((v[i] - lowest) * scale));
      for (std::size_t i = 0; i < size; ++i) {
        places[a][i] = std::clamp<std::int16_t>(places[a][i], 0, fine - 1);
        const auto inner = static_cast<std::int16_t>(places[a][i] / per_speed - reach + coarse / 2);
        places[3][i] =
            static_cast<std::int16_t>(places[3][i] * coarse + std::clamp<std::int16_t>(inner, 0, coarse - 1));
      }
    }
    const float* signs = particles.offset(0) + first;
    for (std::size_t i = 0; i < size; ++i) {
      auto& of_sign = counts[static_cast<int>(std::signbit(signs[i]))];
      for (int k = 0; k < 4; ++k) ++of_sign[k * fine + places[k][i]];
    }
  }
  return counts;
}

}  // namespace

bool agree(const Particles& old, const Particles& fresh, double gain, const Maxwellian& frame) {
  constexpr double sigmas = 4;
  const Histograms a = histograms(old, frame);
  const Histograms b = histograms(fresh, frame);
  const auto weight = static_cast<float>(1 / gain);
  constexpr int rows = 16;  // of partial sums, so that the loop vectorises
  for (int test = 0; test < 4; ++test) {
    std::array<float, rows> chi2{};
    int freedom = 0;
    for (int first = test * fine; first < (test < 3 ? (test + 1) * fine : bins); first += rows) {
      for (int row = 0; row < rows; ++row) {
        const int k = first + row;
        const float miss =
            static_cast<float>(a[0][k] - a[1][k]) - weight * static_cast<float>(b[0][k] - b[1][k]);
        const float variance =
            static_cast<float>(a[0][k] + a[1][k]) + weight * weight * static_cast<float>(b[0][k] + b[1][k]);
        chi2[row] += miss * miss / (variance + 1e-20F);
        freedom += static_cast<int>((a[0][k] | a[1][k] | b[0][k] | b[1][k]) != 0);
      }
    }
    if (std::accumulate(chi2.begin(), chi2.end(), 0.0) > freedom + sigmas * std::sqrt(2.0 * freedom))
      return false;
  }
  return true;
}

}  // namespace devia
