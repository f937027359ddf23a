#include "scheme/time_step.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "devia/core/error.hpp"

namespace devia {
namespace {

double plasma_frequency(const Config& config, const Census::Peaks& peaks) {
  return std::sqrt(std::abs(config.field.strength) * peaks.density);
}

bool explicit_bgk(const Config& config) {
  return config.collisions.model == CollisionModel::bgk &&
         config.collisions.bgk_scheme == BgkScheme::forward_euler;
}

struct Limit {
  double step;
  const char* cause;
};

Limit stable_step(const Config& config, const Census::Peaks& peaks) {
  const double transport = config.run.method == Method::hdp ? 1.38 / peaks.transport_rate : HUGE_VAL;
  return std::min(
      {Limit{transport, "transport across a cell"},
       Limit{1 / plasma_frequency(config, peaks), "the plasma frequency"},
       Limit{explicit_bgk(config) ? 1 / config.collisions.frequency : HUGE_VAL, "explicit BGK collisions"}},
      [](const Limit& a, const Limit& b) { return a.step < b.step; });
}

double accurate_step(const Config& config, const Census::Peaks& peaks) {
  constexpr double courant = 0.85;
  double step = std::min(courant / peaks.transport_rate, 0.125 / plasma_frequency(config, peaks));
  const bool landau = config.collisions.model == CollisionModel::landau;
  if (config.run.method == Method::pic) {
    // Free flight between collision steps adds a viscosity p Δt/2. Past the floor, `hdp` is the method to
    // use.
    step = std::clamp((landau ? 2 : 0.5) / peaks.collision_rate, std::isfinite(step) ? step / 8 : 0, step);
  } else if (landau) {
    step = std::min(step, 0.25 / peaks.relaxation_rate);  // Q(f_d, f_d) is explicit
  }
  return explicit_bgk(config) ? std::min(step, 0.25 / config.collisions.frequency) : step;
}

}  // namespace

double longest_step(const Config& config, const Census::Peaks& peaks) {
  if (config.time.step) return std::min(*config.time.step, stable_step(config, peaks).step);
  return accurate_step(config, peaks);
}

double natural_step(const Config& config, const Census::Peaks& peaks, double dt) {
  const double step = accurate_step(config, peaks);
  return std::isfinite(step) ? std::max(step, dt) : dt;
}

void check_step(const Config& config, const Census::Peaks& peaks) {
  const Limit limit = stable_step(config, peaks);
  if (!config.time.step || *config.time.step <= limit.step * (1 + 1e-12)) return;
  // The limit is quoted low, so that it still holds when rounded.
  throw InputError(fmt::format("{}: {:g} is unstable: {} allows at most {:.3g}; auto would take {:.3g}",
                               config.where("time.step"), *config.time.step, limit.cause, 0.995 * limit.step,
                               accurate_step(config, peaks)));
}

Stride next_stride(const Clock& clock, double target, double longest) {
  constexpr double tolerance = 1e-6;  // of a step
  const double remaining = target - clock.time;
  double steps = std::max(1.0, std::ceil(remaining / longest - tolerance));
  if (clock.dt > 0 && clock.dt <= longest * (1 + tolerance)) {
    const double as_before = std::round(remaining / clock.dt);
    if (as_before >= 1 && as_before <= 1.1 * steps &&
        std::abs(remaining / clock.dt - as_before) < tolerance) {
      return {clock.dt, as_before == 1};
    }
  }
  return {remaining / steps, steps == 1};
}

}  // namespace devia
