#include "control/time_step.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "control/constants.hpp"
#include "devia/core/error.hpp"

namespace devia::control {
namespace {

StepLimits limits_of(const Situation& now) {
  StepLimits limits = now.census.limits;
  if (now.config.run.method == Method::harmonics) return limits;
  const double transport_rate = now.census.peaks.transport_rate;
  // Particles alone may cross any number of cells.
  if (now.config.run.method == Method::hdp)
    limits.keep_stable(stable_courant / transport_rate, "transport across a cell");
  limits.keep_accurate(accurate_courant / transport_rate);
  return limits;
}

double accurate_step(const Situation& now) {
  const StepLimits limits = limits_of(now);
  const double shortest = std::isfinite(limits.accurate) ? shortest_share * limits.accurate : 0;
  return std::clamp(limits.preferred, shortest, limits.accurate);
}

}  // namespace

double longest_step(const Situation& now) {
  const auto given = now.config.time.step;
  return given ? std::min(*given, limits_of(now).stable) : accurate_step(now);
}

double natural_step(const Situation& now, double dt) {
  const double step = accurate_step(now);
  return std::isfinite(step) ? std::max(step, dt) : dt;
}

void check_step(const Situation& now) {
  const StepLimits limits = limits_of(now);
  const auto given = now.config.time.step;
  if (!given || *given <= limits.stable * (1 + 1e-12)) return;
  // The limit is quoted low, so that it still holds when rounded.
  const auto time = [&](double value, int digits) {
    return now.config.units.text(Quantity::time, value, digits);
  };
  throw InputError(fmt::format("{}: {} is unstable: {} allows at most {}; auto would take {}",
                               now.config.where("time.step"), time(*given, 6), limits.cause,
                               time(0.995 * limits.stable, 3), time(accurate_step(now), 3)));
}

Stride next_stride(const Clock& clock, double target, double longest) {
  const double remaining = target - clock.time;
  double steps = std::max(1.0, std::ceil(remaining / longest - step_tolerance));
  if (clock.dt > 0 && clock.dt <= longest * (1 + step_tolerance)) {
    const double as_before = std::round(remaining / clock.dt);
    if (as_before >= 1 && as_before <= extra_steps * steps &&
        std::abs(remaining / clock.dt - as_before) < step_tolerance) {
      return {clock.dt, as_before == 1, as_before - 1};
    }
  }
  return {remaining / steps, steps == 1, steps - 1};
}

}  // namespace devia::control
