#include "physics/heating.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "collisions/warming.hpp"
#include "devia/core/error.hpp"
#include "devia/velocity/low_moments.hpp"

namespace devia {
namespace {

/// The radians of its own change, and the share by which it raises T, in a step at most.
constexpr double largest_phase = 0.25;
constexpr double largest_rise = 0.1;

/// The rate at which a power raises the initial plasma's thermal speed, to a factor.
double acceleration(const Config& config, const Vec3& position, double power) {
  double density = 0;
  double pressure = 0;
  for (const Population& population : config.initial) {
    density += population.density(position);
    pressure += population.density(position) * population.temperature[0](position);
  }
  return pressure > 0 ? power / (std::sqrt(density) * std::sqrt(pressure)) : 0;
}

}  // namespace

Heating::Heating(const Config& config, const Grid& grid)
    : config_(config),
      grid_(grid),
      power_(config, "source.heating", config.source.heating),
      scales_(config, 1, [&](int /*component*/, const Vec3& position, double time) {
        return acceleration(config, position, power_.at(position, time));
      }) {}

double Heating::add_fluid_rates(const Field& /*primitive*/, double time, double weight, Field& rates) {
  double supplied = 0;
  for (const Cell& cell : grid_.cells()) {
    const double power = heating(cell, time);
    rates[4][cell.at] += weight * power;
    supplied += power;
  }
  return supplied;
}

double Heating::heating(const Cell& cell, double time) const { return power_.in_cell(cell.index, time).mean; }

/// A lone particle has no temperature to raise, so its cell goes without.
double Heating::act_on_whole(const WholeCell& whole, Random& /*random*/) const {
  const double start = heating(whole.cell, whole.time);
  const double middle = heating(whole.cell, whole.time + whole.dt / 2);
  const double heat = whole.dt * (start + 4 * middle + heating(whole.cell, whole.time + whole.dt)) / 6;
  if (heat == 0 || whole.particles.size() < 2) return 0;
  const Maxwellian m = maxwellian_of(whole.particles, whole.density);
  if (!(m.temperature > 0)) return 0;
  const double gain = 1 + heat / (1.5 * m.pressure());
  if (!(gain > 0 && std::isfinite(gain))) return NAN;
  warm(whole.particles, m, gain);
  return heat;
}

/// Cooling sets no limit: the steps would shrink with T, and never reach the time at which it runs out.
void Heating::note(const Cell& cell, const Maxwellian& m, double time, Peaks& peaks) const {
  double power = heating(cell, time);
  if (scales_.frequency > 0)
    power =
        std::max(power, heating(cell, std::min(time + largest_phase / scales_.frequency, config_.time.end)));
  if (std::isfinite(power)) peaks.heating_rate = std::max(peaks.heating_rate, power / (1.5 * m.pressure()));
}

void Heating::limit_step(const Peaks& peaks, Method /*method*/, StepLimits& limits) const {
  limits.keep_accurate(largest_phase / scales_.frequency);
  limits.keep_accurate(largest_rise / peaks.heating_rate);
}

double Heating::coming_shear(double time, double response_rate) const {
  return scales_.coming_shear(time, response_rate);
}

void Heating::blame(const Index3& cell, double from, double to) const {
  const double power = std::min({power_.in_cell(cell, from).mean, power_.in_cell(cell, (from + to) / 2).mean,
                                 power_.in_cell(cell, to).mean});
  if (!(power < 0)) return;
  throw RunError(fmt::format(
      "{}: a power of {} cools cell ({}) below zero temperature between t = {} and {}. Cool it less, "
      "or end the run sooner",
      config_.where("source.heating"), config_.units.text(Quantity::heating, power, 4),
      fmt::join(cell.begin(), cell.begin() + grid_.dimensions(), ", "),
      config_.units.text(Quantity::time, from), config_.units.text(Quantity::time, to)));
}

}  // namespace devia
