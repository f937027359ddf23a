#include "scheme/weight.hpp"

#include <algorithm>

#include "scheme/time_step.hpp"

namespace devia {
namespace {

double aim(const Config& config, const Census::Peaks& peaks) {
  const double count = config.particles.per_cell * static_cast<double>(config.grid.cell_count());
  if (config.run.method == Method::pic || config.collisions.model != CollisionModel::bgk) return count;
  // Particles that do not outlive a step of stiff BGK hardly affect the closure.
  const double collisions =
      config.collisions.frequency * std::min(longest_step(config, peaks), 1 / peaks.transport_rate);
  return std::isfinite(collisions) ? count * std::clamp(4 / collisions, 0.01, 1.0) : count;
}

/// Any lighter, and particles would sample the fluid's round-off.
double lightest(const Config& config, const Clock& clock) {
  return 1e-12 * clock.mean_density * config.grid.cell_volume() / config.particles.per_cell;
}

}  // namespace

void start_weight(const Config& config, const Census::Peaks& peaks, double mass, Clock& clock) {
  clock.recent_count = aim(config, peaks);
  clock.weight =
      config.particles.weight.value_or(std::max(mass / clock.recent_count, lightest(config, clock)));
}

bool held_up_by_noise(const Config& config, const Census& census) {
  const auto count = static_cast<double>(census.signed_count());
  const double wanted = aim(config, census.peaks);
  const double most = std::max(2 * wanted, 500 * static_cast<double>(config.grid.cell_count()));
  return !config.particles.weight && count > wanted && count < most &&
         census.closure_power < 50 * census.signed_count();
}

double next_gain(const Config& config, const Census& census, Occasion occasion, double dt, Clock& clock) {
  constexpr double memory = 8;     // natural steps
  constexpr double build_up = 24;  // natural steps, in which the first estimate of the weight is trusted
  if (config.particles.weight) return 1;
  const double natural = natural_step(config, census.peaks, dt);
  const double wanted = aim(config, census.peaks);
  const auto count = static_cast<double>(census.signed_count());
  const auto after_resampling = static_cast<double>(clock.resampled_count);
  clock.recent_count += (count - clock.recent_count) * dt / (memory * natural);

  // The count is a sawtooth between redraws. At other times thinning adds noise, so it has a wider band, and
  // waits until cancelling pairs has failed to reach the aim.
  const bool redrawn = occasion == Occasion::redrawn;
  const double mean = redrawn ? (count + after_resampling) / 2 : clock.recent_count;
  const double band = redrawn ? 1.05 : 1.2;
  const bool may_thin = redrawn || (occasion != Occasion::recovering && after_resampling > wanted);
  const bool may_split =
      occasion != Occasion::recovering && (clock.time > build_up * natural || 20 * count < wanted);

  if (held_up_by_noise(config, census)) return 1;
  double gain = 1;
  if (count > 2 * wanted && !redrawn) {
    gain = band * wanted / count;
    clock.recent_count = wanted / gain;
  } else if (may_thin && mean > band * wanted) {
    gain = wanted / mean;
  } else if (may_split && band * mean < wanted) {
    gain = std::max(
        1.0, std::min({2.0, wanted / mean, 1.8 * wanted / count, clock.weight / lightest(config, clock)}));
  }
  clock.recent_count *= gain;
  return gain;
}

}  // namespace devia
