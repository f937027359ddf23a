#include "control/weight.hpp"

#include <algorithm>

#include "control/constants.hpp"
#include "control/time_step.hpp"

namespace devia::control {
namespace {

double lightest(const Situation& now) {
  const double shear = now.census.coming_shear;
  const double sudden_share = shear > 0 ? shear / now.census.peaks.transport_rate / sudden_aims : 0;
  return std::max(round_off_share, sudden_share) * now.clock.mean_density * now.config.grid.cell_volume() /
         now.config.particles.per_cell;
}

}  // namespace

double disturbed_share(const Config& config, double sum, double sum_of_squares) {
  const auto cells = static_cast<double>(config.grid.cell_count());
  return sum_of_squares > 0 ? std::min(1.0, disturbed_reach * square(sum) / sum_of_squares / cells) : 1;
}

double recent_share(const Situation& now, double dt) {
  const double before = now.clock.disturbed_share;
  if (now.signed_count() == 0) return before;
  const double share =
      disturbed_share(now.config, now.signed_count(), static_cast<double>(now.census.squared_counts));
  return std::max(share, before + (share - before) * dt / (count_memory * natural_step(now, dt)));
}

double aimed_count(const Situation& now) {
  const double per_cell = now.config.particles.per_cell;
  double count = per_cell * now.cells();
  if (now.config.run.method != Method::hdp) return count;
  if (now.config.particles.fluid_switch) {
    const double mean = std::hypot(per_cell * now.clock.disturbed_share, cheap_count);
    count = std::min(count, std::max(per_cell * fewest_disturbed, mean * now.cells()));
  }
  const double absorptions =
      now.collisions.absorption_rate * std::min(longest_step(now), 1 / now.census.peaks.transport_rate);
  return std::isfinite(absorptions) ? count * std::clamp(stiff_absorptions / absorptions, least_aim, 1.0)
                                    : count;
}

double first_weight(const Situation& now, double mass) {
  return now.config.particles.weight.value_or(std::max(mass / aimed_count(now), lightest(now)));
}

double signal_count(const Situation& now) {
  const double power = static_cast<double>(now.census.closure_power) - noise_power * now.signed_count();
  return mass_per_moment * std::sqrt(now.cells() * std::max(0.0, power));
}

bool stands_out(const Situation& now, double factor) {
  return static_cast<double>(now.census.closure_power) > factor * noise_power * now.signed_count();
}

bool held_up_by_noise(const Situation& now) {
  return !now.config.particles.weight && now.signed_count() > aimed_count(now) &&
         !stands_out(now, faint_signal);
}

Reweighing reweigh(const Situation& now, Occasion occasion, double dt, double span) {
  const Clock& clock = now.clock;
  if (now.config.particles.weight) return {1, clock.recent_count};
  const double natural = natural_step(now, dt);
  const double wanted = aimed_count(now);
  const double count = now.signed_count();
  const auto after_resampling = static_cast<double>(clock.resampled_count);
  double recent = clock.recent_count + (count - clock.recent_count) * dt / (count_memory * natural);

  // The count is a sawtooth between redraws. At other times thinning adds noise, so it waits until cancelling
  // pairs has failed to reach the aim.
  const bool redrawn = occasion == Occasion::redrawn;
  const double mean = redrawn ? (count + after_resampling) / 2 : recent;
  const double band = redrawn ? redraw_band : count_band;
  const bool may_thin = redrawn || (occasion != Occasion::recovering && after_resampling > wanted);
  const bool is_built_up = clock.time > build_up * natural;
  const bool may_split = occasion != Occasion::recovering && (is_built_up || far_below_aim * count < wanted);

  const double most_fading = std::min(largest_gain, 1 + now.collisions.absorption_rate * span);

  double gain = 1;
  if (count > overflow * wanted && !redrawn) {
    gain = band * wanted / count;
    recent = wanted / gain;
  } else if (may_thin && mean > band * wanted) {
    gain = wanted / mean;
  } else if (may_split && (now.collisions.absorption_rate > 0 ? largest_gain : band) * mean < wanted) {
    gain = std::max(1.0, std::min({largest_gain, wanted / mean, split_ceiling * wanted / count,
                                   clock.weight / lightest(now)}));
  }
  // Particles that noise has bred would be just as many if they were heavier, and louder.
  const double least_gain = stands_out(now, clear_signal) ? std::min(1.0, wanted / signal_count(now)) : 1;
  if (gain < least_gain) {
    gain = least_gain;
    recent = std::min(recent, count);
  }
  const double room = std::min(wanted / std::max(count, recent), clock.weight / lightest(now)) / gain;
  return {gain, recent * gain, is_built_up && gain >= 1 ? std::clamp(room, 1.0, most_fading) : 1};
}

}  // namespace devia::control
