#include "control/partners.hpp"

#include "control/constants.hpp"
#include "control/time_step.hpp"

namespace devia::control {
namespace {

/// The heaviest coarse particle that leaves the most crowded cell enough partners, unless that takes too
/// many.
double affordable_weight(const Situation& now, double signed_share) {
  const double ratio = partner_ratio(now.config);
  const double per_cell = now.signed_count() / now.cells();
  return std::max(now.clock.weight / (ratio * signed_share),
                  now.cell_mass() / (most_partners * ratio * per_cell + fewest_partners));
}

}  // namespace

double partner_ratio(const Config& config) { return config.particles.coarse_ratio.value_or(coarse_ratio); }

bool always_needs_partners(const Situation& now) {
  const Kernel kernel = now.config.collisions.kernel;
  return now.config.run.method == Method::hdp && now.collisions.takes_partners &&
         (kernel == Kernel::automatic ? now.config.particles.coarse_ratio.has_value()
                                      : kernel != Kernel::langevin);
}

bool needs_partners(const Situation& now) {
  if (always_needs_partners(now)) return true;
  if (!now.collisions.takes_partners || now.config.collisions.kernel == Kernel::langevin) return false;
  const Peaks& peaks = now.census.peaks;
  const double share = now.clock.coarse_weight > 0 ? hysteresis : 1;
  const bool far = peaks.departure > share * far_departure;
  if (now.config.initial.size() > 1) return far || peaks.signed_share > share * far_share;
  return far && !peaks.is_uneven();  // there each cell draws its own
}

bool short_of_partners(const Situation& now) {
  return affordable_weight(now, now.census.peaks.signed_share) < now.clock.coarse_weight;
}

bool renewal_is_due(const Situation& now, double dt) {
  const double interval =
      now.config.resampling.sync_interval.value_or(steps_between_renewals * natural_step(now, dt));
  return now.clock.coarse_weight == 0 || now.clock.since_renewal + dt / 2 > interval;
}

bool lacks_margin(const Situation& now, double signed_share) {
  return affordable_weight(now, signed_share * now.config.resampling.margin) < now.clock.coarse_weight;
}

double partner_weight(const Situation& now) {
  return std::min(affordable_weight(now, now.census.peaks.signed_share) / now.config.resampling.margin,
                  now.cell_mass() / fewest_partners);
}

}  // namespace devia::control
