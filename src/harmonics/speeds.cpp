#include "harmonics/speeds.hpp"

#include <cmath>
#include <numbers>

#include "devia/core/vec3.hpp"
#include "harmonics/quadrature.hpp"

namespace devia::harmonics {
namespace {

constexpr int reach = Speeds::reach;
using Row = Speeds::Row;

constexpr Row first_difference{1.0 / 280, -4.0 / 105, 0.2, -0.8, 0, 0.8, -0.2, 4.0 / 105, -1.0 / 280};
constexpr Row second_difference{-1.0 / 560, 8.0 / 315, -0.2,      1.6,       -205.0 / 72,
                                1.6,        -0.2,      8.0 / 315, -1.0 / 560};
constexpr Row eighth_difference{1, -8, 28, -56, 70, -56, 28, -8, 1};

double emphasis(double s) { return square(square(std::cosh(s))); }

/// A stencil about speed i, made to act on f times `emphasis`, with its part below v = 0 folded back.
Row fold(const Row& stencil, const Speeds& speeds, int i, int parity) {
  Row row{};
  for (int j = i - reach; j < speeds.band_end(i); ++j) {
    const double entry =
        stencil[j - i + reach] * emphasis((j + 0.5) * speeds.step) / emphasis((i + 0.5) * speeds.step);
    row[(j < 0 ? -1 - j : j) - i + reach] += j < 0 && parity == 1 ? -entry : entry;
  }
  return row;
}

}  // namespace

Speeds::Speeds(int count, double scale, double top)
    : count(count), scale(scale), step(std::asinh(top / scale) / count) {
  for (int i = 0; i < count; ++i) {
    const double s = (i + 0.5) * step;
    const double slope = scale * std::cosh(s);
    const double tanh = std::tanh(s);
    v.push_back(scale * std::sinh(s));
    gap.push_back(slope * step);
    inverse.push_back(1 / v[i]);
    for (int power = 0; power < 4; ++power)
      weights[power].push_back(4 * std::numbers::pi * std::pow(v[i], 2 + power) * gap[i]);

    // With u = f w and g = w'/w = 4 tanh s: w f' = u' − g u, and w f'' = u'' − 2 g u' + (g² − g') u.
    Row by_v;
    Row by_v2;
    Row sawtooth;
    for (int k = 0; k <= 2 * reach; ++k) {
      const double own = k == reach ? 1 : 0;
      const double by_s = first_difference[k] / step - 4 * tanh * own;
      const double by_s2 = second_difference[k] / square(step) - 8 * tanh * first_difference[k] / step +
                           (20 * square(tanh) - 4) * own;
      by_v[k] = by_s / slope;
      by_v2[k] = (by_s2 - tanh * by_s) / square(slope);
      sawtooth[k] = eighth_difference[k] / 256;
    }
    for (const int parity : {0, 1}) {
      first[parity].push_back(fold(by_v, *this, i, parity));
      second[parity].push_back(fold(by_v2, *this, i, parity));
      upwind[parity].push_back(fold(sawtooth, *this, i, parity));
    }
  }
}

Speeds::Interpolant Speeds::interpolant(double speed, int parity) const {
  const double s = std::asinh(speed / scale);
  const double place = s / step - 0.5;
  const int lowest = static_cast<int>(std::floor(place)) - reach + 1;
  Interpolant result{};
  for (int k = 0; k < 2 * reach && lowest + k < count; ++k) {
    const int j = lowest + k;
    double share = emphasis((j + 0.5) * step) / emphasis(s);
    for (int other = 0; other < 2 * reach; ++other) {
      if (other != k) share *= (place - lowest - other) / (k - other);
    }
    result.places[k] = j < 0 ? -1 - j : j;
    result.shares[k] = j < 0 && parity == 1 ? -share : share;
  }
  return result;
}

std::vector<Speeds::Sample> Speeds::samples(int points) const {
  const std::vector<Node> nodes = gauss_points(points);
  std::vector<Sample> result;
  for (int i = 0; i <= count; ++i) {
    const double low = std::max(0.0, i - 0.5) * step;
    const double high = std::min<double>(count, i + 0.5) * step;
    for (const Node& node : nodes) {
      const double s = low + (high - low) * (1 - node.place) / 2;
      const double speed = scale * std::sinh(s);
      result.push_back({speed,
                        scale * std::cosh(s) * (high - low) * node.weight,
                        {interpolant(speed, 0), interpolant(speed, 1)}});
    }
  }
  return result;
}

double Speeds::maxwellian(int i, double temperature) const {
  const double spread = 2 * std::numbers::pi * temperature;
  return std::exp(-square(v[i]) / (2 * temperature)) / (spread * std::sqrt(spread));
}

}  // namespace devia::harmonics
