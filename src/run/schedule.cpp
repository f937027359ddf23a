#include "run/schedule.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <limits>
#include <string>

namespace devia {
namespace {

/// Times closer than this part of an interval are one time.
constexpr double sliver = 1e-6;

double intervals_in(double time, double interval) { return std::floor(time / interval + sliver); }

/// 3 × 0.1 is 0.3, as a user would type it for an end. A run that ends there and is extended then takes the
/// steps of an unbroken one.
double multiple(double count, double interval) {
  const double product = count * interval;
  const std::string digits = fmt::format("{:.10g}", product);
  double decimal = product;
  const bool read = std::from_chars(digits.data(), digits.data() + digits.size(), decimal).ec == std::errc();
  return read && std::abs(decimal - product) <= 2 * std::numeric_limits<double>::epsilon() * product
             ? decimal
             : product;
}

}  // namespace

double next_snapshot_time(const Config& config, double time) {
  const double interval = config.output.interval;
  const double unit = config.units.of(Quantity::time);
  const double next = multiple(intervals_in(time, interval) + 1, interval * unit) / unit;
  return next < config.time.end - sliver * interval ? next : config.time.end;
}

bool checkpoint_due(const Config& config, double before, double after) {
  const auto& interval = config.checkpoint.interval;
  return interval &&
         (after >= config.time.end || intervals_in(after, *interval) > intervals_in(before, *interval));
}

}  // namespace devia
