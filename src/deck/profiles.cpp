#include "deck/profiles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "devia/core/error.hpp"

namespace devia::deck {
namespace {

enum class Sign { any, not_negative, positive };

struct Profile {
  std::string key;
  Expression formula;
  Sign sign;
};

std::vector<Profile> profiles_of(const Config& config) {
  std::vector<Profile> profiles;
  for (const Population& population : config.initial) {
    const std::string section = population.section + ".";
    const Expression& density = population.density;
    const bool may_vanish = config.initial.size() > 1 &&
                            (density.depends_on(0) || density.depends_on(1) || density.depends_on(2));
    profiles.push_back({section + "density", density, may_vanish ? Sign::not_negative : Sign::positive});
    for (int axis = 0; axis < 3; ++axis) {
      profiles.push_back({section + "velocity_" + "xyz"[axis], population.velocity[axis], Sign::any});
      std::string key = section + "temperature_" + "xyz"[axis];
      if (!config.origins.contains(key)) key = section + "temperature";
      if (std::none_of(profiles.begin(), profiles.end(), [&](const Profile& p) { return p.key == key; })) {
        profiles.push_back({key, population.temperature[axis], Sign::positive});
      }
    }
  }
  if (config.ions.charge) profiles.push_back({"ions.charge", *config.ions.charge, Sign::positive});
  if (config.ions.density) profiles.push_back({"ions.density", *config.ions.density, Sign::not_negative});
  for (int axis = 0; axis < 3; ++axis) {
    const Expression& field = config.field.magnetic[axis];
    if (!field.is_zero())
      profiles.push_back({std::string("field.magnetic_") + "xyz"[axis], field, Sign::any});
  }
  return profiles;
}

/// The `n`th of `count` cells that are spread evenly along an axis.
double spread(const Box& box, int axis, Count n, Count count) {
  const Count cell = (2 * n + 1) * box.cells[axis] / (2 * count);
  return static_cast<double>(cell);
}

/// About `budget` points: the centres and the two Gauss points of the cells, along the axes that vary.
std::vector<Vec3> lattice(const Box& box, const std::array<bool, 3>& varies, double budget) {
  const auto axes = static_cast<double>(std::count(varies.begin(), varies.end(), true));
  std::vector<Vec3> points{Vec3{}};
  for (int axis = 0; axis < 3; ++axis) {
    if (!varies[axis]) continue;
    const Count count = std::clamp<Count>(std::llround(std::pow(budget, 1 / axes) / 3), 1, box.cells[axis]);
    std::vector<Vec3> more;
    for (Vec3 point : points) {
      for (Count n = 0; n < count; ++n) {
        for (const double offset : {-0.5 * std::numbers::inv_sqrt3, 0.0, 0.5 * std::numbers::inv_sqrt3}) {
          point[axis] = (spread(box, axis, n, count) + 0.5 + offset) * box.spacing(axis);
          more.push_back(point);
        }
      }
    }
    points = std::move(more);
  }
  return points;
}

std::string place(const Vec3& point, const Expression& formula) {
  std::string text;
  for (int axis = 0; axis < 3; ++axis) {
    if (formula.depends_on(axis))
      text += fmt::format("{}{} = {:.4g}", text.empty() ? " at " : ", ", "xyz"[axis], point[axis]);
  }
  return text;
}

void check_values(const Config& config, const Profile& profile, const std::vector<Vec3>& points) {
  for (const Vec3& point : points) {
    const double value = profile.formula(point);
    const bool wrong_sign =
        (profile.sign == Sign::positive && value <= 0) || (profile.sign != Sign::any && value < 0);
    if (wrong_sign || !std::isfinite(value)) {
      throw InputError(fmt::format("{}: must be {}, but is {}{}", config.where(profile.key),
                                   std::isfinite(value) ? "positive" : "finite",
                                   std::isnan(value) ? "NaN" : fmt::format("{:.4g}", value),
                                   place(point, profile.formula)));
    }
  }
}

void check_total_density(const Config& config, const std::vector<Vec3>& points) {
  for (const Vec3& point : points) {
    const auto present = [&](const Population& population) { return population.density(point) > 0; };
    if (std::any_of(config.initial.begin(), config.initial.end(), present)) continue;
    const Population& first = config.initial.front();
    throw InputError(
        fmt::format("{}: the densities of all populations must have a positive sum, but it is 0{}",
                    config.where(first.section + ".density"), place(point, first.density)));
  }
}

/// What a profile does along lines in the direction of one axis.
struct Scan {
  double lost = 0;    ///< the share of its variance that lies within the cells
  double jump = 0;    ///< the largest difference between the two ends, as a share of its range
  double missed = 0;  ///< by how much the Gauss points' integral is off, as a share of the true one
};

Scan scan(const Box& box, const Expression& formula, int axis, double budget) {
  const int lines = formula.depends_on((axis + 1) % 3) || formula.depends_on((axis + 2) % 3) ? 16 : 1;
  const Count cells = std::clamp<Count>(std::llround(budget / (8 * lines)), 1, box.cells[axis]);
  const int samples =
      std::clamp(static_cast<int>(budget / static_cast<double>(cells * lines)), 8, 2048);  // in a cell
  // Multiples of an irrational number, so that no wave hides between the samples.
  const auto scatter = [](Count n, double step) {
    const double place = 0.5 + static_cast<double>(n) * step;
    return place - std::floor(place);
  };
  double within = 0, between = 0, jump = 0, integral = 0, excess = 0;
  double low = std::numeric_limits<double>::infinity(), high = -low;
  for (int line = 0; line < lines; ++line) {
    Vec3 point{};
    point[(axis + 1) % 3] = scatter(line, std::numbers::phi) * box.length[(axis + 1) % 3];
    point[(axis + 2) % 3] = scatter(line, std::numbers::sqrt2) * box.length[(axis + 2) % 3];
    const auto at = [&](double x) {
      point[axis] = x;
      return formula(point);
    };
    const double start = at(1e-9 * box.length[axis]);
    jump = std::max(jump, std::abs(at((1 - 1e-9) * box.length[axis]) - start));
    double mean_sum = 0, mean_squares = 0;
    for (Count n = 0; n < cells; ++n) {
      double sum = 0, squares = 0;
      for (int k = 0; k < samples; ++k) {
        const double offset = (k + 0.05 + 0.9 * scatter(n * samples + k, std::numbers::phi)) / samples;
        const double value = at((spread(box, axis, n, cells) + offset) * box.spacing(axis));
        low = std::min(low, value);
        high = std::max(high, value);
        sum += value - start;
        squares += square(value - start);
      }
      const double centre = (spread(box, axis, n, cells) + 0.5) * box.spacing(axis);
      const double reach = std::numbers::inv_sqrt3 / 2 * box.spacing(axis);
      integral += start + sum / samples;
      excess += (at(centre - reach) + at(centre + reach)) / 2 - start - sum / samples;
      within += squares / samples - square(sum / samples);
      mean_sum += sum / samples;
      mean_squares += square(sum / samples);
    }
    between += mean_squares - square(mean_sum) / static_cast<double>(cells);
  }
  const double round_off = 1e-12 * std::max(std::abs(low), std::abs(high));
  const double deviation = std::sqrt((within + between) / static_cast<double>(cells * lines));
  if (!(deviation > round_off)) return {};
  return {within / (within + between), jump / (high - low), excess / integral};
}

void add_warnings(const Config& config, const Profile& profile, double budget,
                  std::vector<std::string>& warnings) {
  const Box& box = config.grid;
  for (int axis = 0; axis < box.dimensions; ++axis) {
    if (!profile.formula.depends_on(axis)) continue;
    const Scan found = scan(box, profile.formula, axis, budget);
    // Cell averages lose 5 % of the variance of a wave with 8 cells a wavelength, and 9 % with 6.
    if (found.lost > 0.07) {
      warnings.push_back(
          fmt::format("{}: the grid is too coarse to resolve this profile: {:.0f} % of its variance along {} "
                      "lies within single "
                      "cells; raise grid.cells",
                      config.where(profile.key), 100 * found.lost, "xyz"[axis]));
    }
    if (profile.key.ends_with(".density") && std::abs(found.missed) > 0.002) {
      warnings.push_back(
          fmt::format("{}: the grid misses a sharp part of this profile along {}, and gives it {:.2g} % too "
                      "{} mass; raise "
                      "grid.cells, or put its edges between cells",
                      config.where(profile.key), "xyz"[axis], 100 * std::abs(found.missed),
                      found.missed > 0 ? "much" : "little"));
    }
    if (box.boundary[axis] == Boundary::periodic && found.jump > 0.01) {
      warnings.push_back(
          fmt::format("{}: the profile jumps by {:.0f} % of its range at the periodic edge of {}; check that "
                      "grid.length holds "
                      "whole wavelengths",
                      config.where(profile.key), 100 * std::min(found.jump, 1.0), "xyz"[axis]));
    }
  }
}

}  // namespace

std::vector<std::string> check_profiles(const Config& config) {
  const std::vector<Profile> profiles = profiles_of(config);
  std::array<bool, 3> varies{};
  double characters = 0;
  for (const Profile& profile : profiles) {
    characters += static_cast<double>(profile.formula.text().size());
    for (int axis = 0; axis < 3; ++axis) varies[axis] = varies[axis] || profile.formula.depends_on(axis);
  }
  // Points for each profile, so that the longest formulas on the largest grid take a fraction of a second.
  const double budget = std::min(1e5, 2e7 / characters);
  const std::vector<Vec3> points = lattice(config.grid, varies, budget);
  for (const Profile& profile : profiles) check_values(config, profile, points);
  if (config.initial.size() > 1) check_total_density(config, points);
  std::vector<std::string> warnings;
  for (const Profile& profile : profiles) add_warnings(config, profile, budget, warnings);
  return warnings;
}

}  // namespace devia::deck
