#include "control/resampling.hpp"

#include "control/constants.hpp"
#include "control/partners.hpp"
#include "control/time_step.hpp"

namespace devia::control {

bool carries_heat(const Situation& now) {
  return now.collisions.smooths &&
         (now.config.ions.charge || (now.census.peaks.is_uneven() && now.config.initial.size() == 1));
}

bool is_calm(const Situation& now) {
  return now.config.initial.size() == 1 && !carries_heat(now) && now.census.peaks.departure < far_departure;
}

double smoothing_of(const Situation& now, double collisions, double dt) {
  if (!carries_heat(now)) return collisions;
  const double steps = dt / natural_step(now, dt);
  return std::min(collisions, smoothing_time * steps / (fewest_steps_unsampled - 0.5));
}

bool smooths_soon(const Situation& now, double collision_rate, double dt) {
  return now.collisions.smooths && collision_rate * longest_wait * natural_step(now, dt) > smoothing_time;
}

double harmless_mixing(const Situation& now, double dt) {
  const Peaks& peaks = now.census.peaks;
  const Config& config = now.config;
  const double rate = now.clock.streaming_rate;
  const bool weak_wave =
      config.initial.size() == 1 && peaks.signed_share < linear_share && !peaks.is_uneven();
  const bool returns =
      peaks.gyro_frequency > 0 || !std::ranges::all_of(config.field.applied, &Expression::is_zero);
  if (!weak_wave || returns || config.resampling.basis != ResamplingBasis::automatic ||
      now.collisions.absorption_rate < weak_collisions * rate)
    return 0;
  return rate * now.clock.since_resampling * natural_step(now, dt);
}

Trigger resampling_trigger(const Situation& now, double dt) {
  const Peaks& peaks = now.census.peaks;
  if (now.signed_count() == 0) return Trigger::none;
  if (peaks.smoothing >= smoothing_time) return Trigger::smoothed;
  const double mixed = harmless_mixing(now, dt);
  const bool rested = now.clock.since_resampling >= steps_between && (mixed == 0 || mixed >= least_mixing);
  // `auto` would rather draw more coarse particles than resample too often.
  if (short_of_partners(now) && (rested || now.config.resampling.basis != ResamplingBasis::automatic))
    return Trigger::short_of_partners;
  if (rested && held_up_by_noise(now)) return Trigger::noisy;
  if (!rested || smooths_soon(now, peaks.collision_rate, dt)) return Trigger::none;
  if (!now.config.particles.weight && now.signed_count() > signal_count(now)) return Trigger::faded;
  const bool crowded = now.signed_count() > crowding * static_cast<double>(now.clock.resampled_count);
  return crowded ? Trigger::crowded : Trigger::none;
}

Occasion occasion_of(const Situation& now, Trigger trigger) {
  if (trigger == Trigger::smoothed || trigger == Trigger::noisy || trigger == Trigger::faded)
    return Occasion::redrawn;
  return trigger == Trigger::none && now.clock.since_resampling < steps_between ? Occasion::recovering
                                                                                : Occasion::other;
}

bool is_smoothed(double smoothing) { return smoothing >= smoothed_share * smoothing_time; }

double resampling_chance(const Situation& now, Trigger trigger, double smoothing, double signed_share) {
  const Clock& clock = now.clock;
  switch (trigger) {
    case Trigger::smoothed:
      // Cells with weaker collisions get a turn now and then, since this trigger keeps the others from
      // firing.
      return is_smoothed(smoothing) ? 1 : clock.since_resampling / (2 * steps_between);
    case Trigger::short_of_partners: {
      // The paper's N_d ≥ β N_c, with the mean N_c of this cell's density.
      const double need = partner_ratio(now.config) * signed_share * clock.coarse_weight;
      return need >= now.config.resampling.threshold * clock.weight ? 1 : 0;
    }
    default:
      return trigger == Trigger::none ? 0 : 1;
  }
}

}  // namespace devia::control
