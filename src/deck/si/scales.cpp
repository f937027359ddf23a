#include "deck/si/scales.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "deck/formulas.hpp"
#include "deck/si/normalise.hpp"

namespace devia::deck {
namespace {

class Range {
 public:
  void add(double value) {
    low_ = std::min(low_, value);
    high_ = std::max(high_, value);
  }

  std::string text(const Units& units, Quantity quantity) const {
    const std::string low = units.text(quantity, low_, 3), high = units.text(quantity, high_, 3);
    return low == high ? low : low + " to " + high;
  }

 private:
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = 0;
};

/// Braginskii's τ_e, which is that of hydrogen if there are no ions; or 1/μ.
double collision_time(const Config& config, const Vec3& point, const Plasma& plasma) {
  const Config::Collisions& collisions = config.collisions;
  if (collisions.model == CollisionModel::bgk) return 1 / collisions.frequency;
  const double coefficient =
      collisions.coefficient * (collisions.coulomb_log_ratio ? (*collisions.coulomb_log_ratio)(point) : 1);
  const double ions =
      config.ions.charge && config.ions.density ? (*config.ions.density)(point) : plasma.density;
  return 3 * std::sqrt(2 * std::numbers::pi) * std::pow(plasma.temperature, 1.5) /
         (coefficient * plasma.charge * ions);
}

/// |∇T|, over one cell.
double steepness(const Config& config, const Vec3& point) {
  Vec3 gradient{};
  for (int axis = 0; axis < config.grid.dimensions; ++axis) {
    Vec3 below = point, above = point;
    below[axis] = std::max(point[axis] - config.grid.spacing(axis) / 2, 0.0);
    above[axis] = std::min(point[axis] + config.grid.spacing(axis) / 2, config.grid.length[axis]);
    gradient[axis] = (plasma_at(config, above).temperature - plasma_at(config, below).temperature) /
                     (above[axis] - below[axis]);
  }
  return std::sqrt(dot(gradient, gradient));
}

}  // namespace

std::vector<std::string> scale_lines(const Config& config) {
  const Units& units = config.units;
  if (!units.si) return {};
  const bool collides = config.collisions.coefficient > 0 || config.collisions.frequency > 0;
  const auto& coulomb_log = config.collisions.coulomb_log;
  std::vector<Expression> formulas = plasma_formulas(config);
  formulas.insert(formulas.end(), config.field.magnetic.begin(), config.field.magnetic.end());
  if (coulomb_log) formulas.push_back(*coulomb_log);

  Range debye, period, logarithm, time, path, hall;
  double knudsen = 0;
  for (const Vec3& point : sample_points(config.grid, formulas)) {
    const Plasma plasma = plasma_at(config, point);
    const double speed = std::sqrt(plasma.temperature),
                 frequency = std::sqrt(field_strength(units) * plasma.density);
    debye.add(speed / frequency);
    period.add(2 * std::numbers::pi / frequency);
    if (!collides) continue;
    const double tau = collision_time(config, point, plasma);
    const auto& field = config.field.magnetic;
    if (coulomb_log) logarithm.add((*coulomb_log)(point));
    time.add(tau);
    path.add(speed * tau);
    hall.add(std::hypot(field[0](point), field[1](point), field[2](point)) * tau);
    knudsen = std::max(knudsen, speed * tau * steepness(config, point) / plasma.temperature);
  }

  std::vector<std::string> lines{"Debye length: " + debye.text(units, Quantity::length),
                                 "plasma period: " + period.text(units, Quantity::time)};
  if (!collides) return lines;
  if (coulomb_log) lines.push_back("Coulomb logarithm: " + logarithm.text(units, Quantity::number));
  lines.push_back("collision time: " + time.text(units, Quantity::time));
  lines.push_back("mean free path: " + path.text(units, Quantity::length));
  lines.push_back(fmt::format("Knudsen number: up to {:.3g}", knudsen));
  if (!std::ranges::all_of(config.field.magnetic, &Expression::is_zero))
    lines.push_back("Hall parameter: " + hall.text(units, Quantity::number));
  return lines;
}

}  // namespace devia::deck
