#include "deck/si/normalise.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "deck/formulas.hpp"
#include "deck/si/constants.hpp"
#include "devia/core/error.hpp"

namespace devia::deck {
namespace {

double nearest_power_of_two(double value) { return std::ldexp(1.0, std::ilogb(value * std::numbers::sqrt2)); }

/// Further out, products of the units overflow.
void require_within(double low, double value, double high, const std::string& where, const char* unit) {
  if (value >= low && value <= high) return;
  throw InputError(fmt::format("{}: {:.3g} {} is beyond any plasma; an SI deck takes {:g} to {:g}", where,
                               value, unit, low, high));
}

Units units_for(const Config& config) {
  const std::vector<Vec3> points = sample_points(config.grid, plasma_formulas(config));
  double density = 0, hottest = 0;
  for (const Vec3& point : points) {
    const Plasma plasma = plasma_at(config, point, si::mass_in_ev);
    density += plasma.density / static_cast<double>(points.size());
    hottest = std::max(hottest, plasma.temperature);
  }
  const Box& box = config.grid;
  const double length = *std::max_element(box.length.begin(), box.length.begin() + box.dimensions);
  const std::string section = config.initial.front().section;
  require_within(1e-30, length, 1e30, config.where("grid.length"), "m");
  require_within(1e-30, density, 1e60, config.where(section + ".density"), "/m^3");
  require_within(1e-30, hottest, 1e30, config.where(section + ".temperature"), "eV");
  return {true, nearest_power_of_two(length / 8), nearest_power_of_two(std::sqrt(hottest / si::mass_in_ev)),
          nearest_power_of_two(density)};
}

/// For electrons and ions, from the NRL Plasma Formulary, and at least 2.
double coulomb_log(const Plasma& plasma) {
  const double root = std::sqrt(1e-6 * plasma.density), t = plasma.temperature, z = plasma.charge;
  return std::max(2.0,
                  t < 10 * z * z ? 23 - std::log(root * z / (t * std::sqrt(t))) : 24 - std::log(root / t));
}

Expression automatic_coulomb_log(const Config& config) {
  Config profiles;
  profiles.initial = config.initial;
  profiles.ions = config.ions;
  return {"auto", plasma_formulas(config), [profiles](const Vec3& point, double) {
            return coulomb_log(plasma_at(profiles, point, si::mass_in_ev));
          }};
}

/// The greatest ln Λ, and whether it is the only one.
std::pair<double, bool> greatest_coulomb_log(const Config& config) {
  const Expression& formula = *config.collisions.coulomb_log;
  double greatest = 0;
  for (const Vec3& point : sample_points(config.grid, {formula})) {
    const double value = formula(point);
    if (!(value > 0 && value < 1e30)) {
      throw InputError(fmt::format("{}: must be positive and finite, but is {:.4g}",
                                   config.where("collisions.coulomb_log"), value));
    }
    greatest = std::max(greatest, value);
  }
  return {greatest, !formula.depends_on(0) && !formula.depends_on(1) && !formula.depends_on(2)};
}

Expression in_units(const Expression& formula, const Units& units, double unit) {
  return {formula.text(),
          {formula},
          [formula, unit, length = units.length, time = units.of(Quantity::time)](const Vec3& x, double t) {
            return formula({x[0] * length, x[1] * length, x[2] * length}, t * time) / unit;
          }};
}

void set_coefficient(Config& config) {
  Config::Collisions& collisions = config.collisions;
  if (!collisions.coulomb_log) collisions.coulomb_log = automatic_coulomb_log(config);
  const auto [greatest, uniform] = greatest_coulomb_log(config);
  const Units& units = config.units;
  collisions.coefficient =
      greatest * square(field_strength(units)) / (2 * std::numbers::pi * units.electrons(3));
  if (!uniform) collisions.coulomb_log_ratio = in_units(*collisions.coulomb_log, units, greatest);
}

}  // namespace

double field_strength(const Units& units) {
  return units.density * square(si::elementary_charge * units.length / units.speed) /
         (si::vacuum_permittivity * si::electron_mass);
}

void normalise(Config& config) {
  const Units& units = config.units = units_for(config);
  if (config.field.model == FieldEquation::poisson) config.field.strength = field_strength(units);
  if (config.collisions.model == CollisionModel::landau) set_coefficient(config);
  for_each_formula(config, [&](const std::string&, Expression& formula, Quantity quantity) {
    formula = in_units(formula, units, units.of(quantity));
  });

  for (int axis = 0; axis < config.grid.dimensions; ++axis) config.grid.length[axis] /= units.length;
  const double time = units.of(Quantity::time);
  require_within(1e-60, config.time.end, 1e60, config.where("time.end"), "s");
  config.time.end /= time;
  config.output.interval /= time;
  config.collisions.frequency *= time;
  for (std::optional<double>* span :
       {&config.time.step, &config.resampling.sync_interval, &config.checkpoint.interval}) {
    if (*span) **span /= time;
  }
  if (config.particles.weight) *config.particles.weight /= units.electrons(config.grid.dimensions);
}

}  // namespace devia::deck
