#include "control/collision_span.hpp"

#include <algorithm>

#include "control/constants.hpp"
#include "devia/fluid/fields.hpp"

namespace devia::control {
namespace {

/// Of the finest axis in Peaks::transport_rate.
double largest_share(const Box& box) {
  double finest = 0;
  double all = 0;
  for (int a = 0; a < box.dimensions; ++a) {
    const double rate = resolves(box, a) ? 1 / box.spacing(a) : 0;
    finest = std::max(finest, rate);
    all += rate;
  }
  return all > 0 ? finest / all : 1;
}

/// Ions and B act on the fluid in every step. The other schemes are of first order, and would lose by it.
bool may_wait(const Situation& now) {
  const Config& config = now.config;
  return !config.ions.charge && now.census.peaks.gyro_frequency == 0 && now.clock.coarse_weight == 0 &&
         config.collisions.bgk_scheme == BgkScheme::exponential;
}

/// It is the natural step that is judged, so that a shorter one keeps the pattern, and converges in order.
bool three_are_short(const Situation& now, double dt) {
  const Peaks& peaks = now.census.peaks;
  const StepLimits& limits = now.census.limits;
  const double three = 3 * natural_step(now, dt);
  return three * peaks.transport_rate * largest_share(now.config.grid) <= span_courant &&
         three * peaks.collision_rate * now.collisions.decay_share <= span_decays &&
         three <= std::min(span_steps * limits.accurate, limits.preferred);
}

}  // namespace

double collision_span(const Situation& now, const Stride& stride) {
  const double dt = stride.dt;
  const double lead = now.clock.collision_lead;
  if (lead > dt / 2) return 0;
  if (lead < -dt / 2) return dt - lead + (stride.arrives ? 0 : dt);
  return stride.further >= 2 && may_wait(now) && three_are_short(now, dt) ? 0 : dt - lead;
}

}  // namespace devia::control
