#include "scheme/weight.hpp"

#include <algorithm>

#include "scheme/time_step.hpp"

namespace devia {
namespace {

double aim(const Config& config, const Census::Peaks& peaks) {
  const double count = config.particles.per_cell * static_cast<double>(config.grid.cell_count());
  if (config.run.method == Method::pic || config.collisions.model != CollisionModel::bgk) return count;
  // Particles that do not outlive a step of stiff BGK hardly affect the closure.
  const double collisions = config.collisions.frequency * std::min(longest_step(config, peaks), 1 / peaks.transport_rate);
  return std::isfinite(collisions) ? count * std::clamp(4 / collisions, 0.01, 1.0) : count;
}

/// Any lighter, and particles would sample the fluid's round-off.
double lightest(const Config& config, const Clock& clock) {
  return 1e-12 * clock.mean_density * config.grid.cell_volume() / config.particles.per_cell;
}

}  // namespace

void start_weight(const Config& config, const Census::Peaks& peaks, double mass, Clock& clock) {
  clock.recent_count = aim(config, peaks);
  clock.weight = config.particles.weight.value_or(std::max(mass / clock.recent_count, lightest(config, clock)));
}

double next_gain(const Config& config, const Census& census, Occasion occasion, Clock& clock) {
  constexpr double memory = 12;  // steps; longer than the cycle of growth and resampling
  constexpr double band = 1.2;
  if (config.particles.weight) return 1;
  const double wanted = aim(config, census.peaks);
  const auto count = static_cast<double>(census.signed_count());
  clock.recent_count += (count - clock.recent_count) / memory;

  // Thinning adds noise, so it waits until cancelling pairs has failed to reach the aim.
  const bool may_split = occasion == Occasion::redrawn || occasion == Occasion::settled;
  const bool may_thin = occasion == Occasion::redrawn ||
                        (occasion != Occasion::recovering && static_cast<double>(clock.resampled_count) > wanted);
  double gain = 1;
  if (count > 2 * wanted) {
    gain = band * wanted / count;
    clock.recent_count = wanted / gain;
  } else if (may_thin && clock.recent_count > band * wanted) {
    gain = wanted / clock.recent_count;
  } else if (may_split && band * clock.recent_count < wanted && count < wanted) {
    gain = std::min({2.0, wanted / clock.recent_count, 1.5 * wanted / count, std::max(1.0, clock.weight / lightest(config, clock))});
  }
  clock.recent_count *= gain;
  return gain;
}

}  // namespace devia
