#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "devia/io/phase_space.hpp"

namespace devia {
namespace {

constexpr int points_along_x = 1024;
constexpr int points_across = 7;
constexpr double thermal_speeds = 5.5;  // a Maxwellian has 4e-8 of its mass beyond
constexpr int fewest_bins = 128;
constexpr int most_bins = 512;

struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(double value) {
    if (!std::isfinite(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double centre() const { return low <= high ? (low + high) / 2 : 0; }
  double radius() const { return low <= high ? (high - low) / 2 : 0; }
};

/// The extremes of the initial state, on a lattice that does not depend on the grid's cells.
struct Survey {
  std::array<Range, 3> drift;
  Range temperature;
  double oscillation = 0;  ///< the largest E²/(λ n): the square of the speed that the field can give

  void add_line(const Config& config, double y, double z) {
    const double spacing = config.grid.length[0] / points_along_x;
    std::vector<double> density(points_along_x);
    for (int i = 0; i < points_along_x; ++i) {
      for (const Population& population : config.initial) {
        density[i] += add_point(population, {(i + 0.5) * spacing, y, z});
      }
    }
    const double mean = std::accumulate(density.begin(), density.end(), 0.0) / points_along_x;
    Range charge;
    double enclosed = 0;
    for (const double n : density) charge.include(enclosed += (n - mean) * spacing);
    if (config.field.model == FieldEquation::ambipolar) return;
    oscillation = std::fmax(oscillation, config.field.strength * square(charge.radius()) / mean);
  }

  double add_point(const Population& population, const Vec3& position) {
    const double density = population.density(position);
    if (!std::isfinite(density)) return 0;
    for (int a = 0; a < 3; ++a) {
      drift[a].include(population.velocity[a](position));
      const double value = population.temperature[a](position);
      if (value > 0) temperature.include(value);
    }
    return density;
  }
};

Survey survey(const Config& config) {
  const Box& box = config.grid;
  const int rows = box.dimensions > 1 ? points_across : 1;
  const int planes = box.dimensions > 2 ? points_across : 1;
  Survey result;
  for (int k = 0; k < planes; ++k) {
    for (int j = 0; j < rows; ++j) {
      result.add_line(config, (j + 0.5) / rows * box.length[1], (k + 0.5) / planes * box.length[2]);
    }
  }
  for (int a = 0; a < 3; ++a) {
    if (box.boundary[a] != Boundary::reflecting) continue;
    result.drift[a].include(-result.drift[a].low);
    result.drift[a].include(-result.drift[a].high);
  }
  if (result.temperature.centre() == 0) result.temperature.include(1);
  return result;
}

}  // namespace

VelocityBins velocity_bins(const Config& config) {
  const Survey plasma = survey(config);
  double ordered = plasma.oscillation;
  for (const Range& drift : plasma.drift) ordered += square(drift.radius());
  const double reach =
      std::max(plasma.drift[0].radius() + thermal_speeds * std::sqrt(plasma.temperature.high),
               thermal_speeds * std::sqrt(plasma.temperature.high + ordered / 3));

  // Round figures, which a small change of the deck leaves as they are.
  const double unit = std::exp2(std::floor(std::log2(reach)) - 2);
  const double centre = unit * std::round(plasma.drift[0].centre() / unit);
  const double radius = unit * std::ceil((reach + std::abs(centre - plasma.drift[0].centre())) / unit);
  int count = fewest_bins;
  while (count < most_bins && 2 * radius / count > std::sqrt(plasma.temperature.low) / 2) count *= 2;
  return {centre - radius, 2 * radius / count, count};
}

}  // namespace devia
