#include "devia/resampling/agreement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace devia {
namespace {

constexpr int per_speed = 8;  // fine bins in a thermal speed, and so in a coarse bin
constexpr int reach = 8;      // in thermal speeds; the outermost bins take the rest
constexpr int fine = 2 * reach * per_speed;
constexpr int coarse = 8;
constexpr int cube = coarse * coarse * coarse;

/// Three marginals and then the cube; in each bin, the positive and the negative count.
using Histograms = std::array<std::array<std::int32_t, 2>, 3 * fine + cube>;

Histograms histograms(const Particles& particles, const Maxwellian& frame) {
  constexpr std::size_t block = 256;
  const auto scale = static_cast<float>(per_speed / frame.thermal_speed());
  Histograms counts{};
  std::array<std::array<std::int32_t, block>, 3> bins;
  for (std::size_t first = 0; first < particles.size(); first += block) {
    const std::size_t size = std::min(block, particles.size() - first);
    std::array<std::int32_t, block> places{};
    for (int a = 0; a < 3; ++a) {
      const float* v = particles.velocity(a) + first;
      const auto lowest = static_cast<float>(frame.velocity[a] - reach * frame.thermal_speed());
      for (std::size_t i = 0; i < size; ++i) {
        bins[a][i] = static_cast<std::int32_t>(std::min(fine - 1.0F, std::max(0.0F, (v[i] - lowest) * scale)));
        places[i] = places[i] * coarse + std::clamp(bins[a][i] / per_speed - reach + coarse / 2, 0, coarse - 1);
      }
    }
    for (std::size_t i = 0; i < size; ++i) {
      const bool sign = particles.negative(first + i);
      for (int a = 0; a < 3; ++a) {
        ++counts[a * fine + bins[a][i]][sign];
      }
      ++counts[3 * fine + places[i]][sign];
    }
  }
  return counts;
}

}  // namespace

bool agree(const Particles& old, const Particles& fresh, double gain, const Maxwellian& frame) {
  constexpr double sigmas = 4;
  const Histograms a = histograms(old, frame);
  const Histograms b = histograms(fresh, frame);
  const double weight = 1 / gain;
  for (int test = 0; test < 4; ++test) {
    double chi2 = 0;
    int freedom = 0;
    for (int bin = test * fine; bin < (test < 3 ? (test + 1) * fine : 3 * fine + cube); ++bin) {
      const double variance = a[bin][0] + a[bin][1] + square(weight) * (b[bin][0] + b[bin][1]);
      if (variance == 0) continue;
      chi2 += square(a[bin][0] - a[bin][1] - weight * (b[bin][0] - b[bin][1])) / variance;
      ++freedom;
    }
    if (chi2 > freedom + sigmas * std::sqrt(2.0 * freedom)) return false;
  }
  return true;
}

}  // namespace devia
