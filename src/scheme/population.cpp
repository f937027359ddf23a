#include "scheme/population.hpp"

#include <algorithm>

#include "control/constants.hpp"
#include "control/partners.hpp"
#include "control/time_step.hpp"
#include "devia/core/parallel.hpp"
#include "devia/fluid/fields.hpp"
#include "devia/particles/thinning.hpp"
#include "devia/resampling/renewal.hpp"
#include "particles/tail.hpp"
#include "physics/ions.hpp"

namespace devia {

using control::Situation;
using control::Trigger;

namespace {

/// Streaming makes fine structure in the velocities along the box. Ions and B turn it into the others.
std::array<bool, 3> fine_axes(const Config& config) {
  const auto& magnetic = config.field.magnetic;
  std::array<bool, 3> fine{};
  for (int a = 0; a < 3; ++a) {
    fine[a] = resolves(config.grid, a) || Ions::scatter_in(config) || !magnetic[(a + 1) % 3].is_zero() ||
              !magnetic[(a + 2) % 3].is_zero();
  }
  return fine;
}

}  // namespace

Slopes slopes_of(const Field& closure, std::ptrdiff_t at, double temperature, double factor) {
  const Grid& grid = closure.grid();
  Slopes slopes{};
  for (int a = 0; a < grid.dimensions(); ++a) {
    const std::ptrdiff_t s = grid.stride(a);
    Closure change;
    for (int c = 0; c < closure_modes; ++c)
      change.values[c] = factor / 2 * (closure[c][at + s] - closure[c][at - s]);
    slopes[a] = moments_of(change, temperature);
  }
  return slopes;
}

PopulationControl::PopulationControl(const Config& config, const Physics& physics, State& state,
                                     const Field& primitive, const Sampler& sampler)
    : config_(config),
      physics_(physics),
      grid_(primitive.grid()),
      state_(state),
      primitive_(primitive),
      resampler_(config.resampling, config.grid.dimensions, fine_axes(config), sampler),
      tail_(config.grid.dimensions) {}

double PopulationControl::apply(const Situation& now, double dt, double span, Census::Events& events) {
  Clock& clock = state_.clock;
  if (clock.step == 1 || clock.resampled_cells > 0) clock.resampled_count = now.census.signed_count();
  clock.disturbed_share = recent_share(now, dt);
  const Trigger trigger = resampling_trigger(now, dt);
  const auto [gain, recent_count, fading] = reweigh(now, occasion_of(now, trigger), dt, span);
  clock.recent_count = recent_count;
  if (trigger != Trigger::none ||
      (clock.since_resampling > control::steps_between && clock.step % control::trim_interval == 0)) {
    std::ranges::for_each(state_.particles, &Particles::trim);  // while the counts are at their highest
  }
  if (trigger != Trigger::none || gain != 1) {
    for (const Cell& cell : grid_.cells()) resample(now, cell, trigger, gain, dt, events);
    clock.weight /= gain;
    clock.resampled_count = static_cast<Count>(static_cast<double>(clock.resampled_count) * gain);
  }
  if (trigger != Trigger::none) clock.since_resampling = 0;
  clock.since_resampling += dt / natural_step(now, dt);

  if (needs_partners(now)) {
    if (must_renew(now, trigger, dt)) renew_partners(partner_weight(now));
    clock.since_renewal += dt;
  } else if (clock.coarse_weight > 0) {
    for (Particles& coarse : state_.coarse) coarse = Particles(grid_.dimensions());
    clock.coarse_weight = 0;
  }
  clock.weight /= fading;
  return fading;
}

double PopulationControl::signed_share(const Cell& cell) const {
  return static_cast<double>(state_.particles[cell.local].size()) * state_.clock.weight /
         (primitive_[0][cell.at] * config_.grid.cell_volume());
}

void PopulationControl::resample(const Situation& now, const Cell& cell, Trigger trigger, double gain,
                                 double dt, Census::Events& events) {
  Particles& particles = state_.particles[cell.local];
  double& smoothing = state_.smoothing[0][cell.at];
  if (config_.particles.fluid_switch && config_.resampling.basis == ResamplingBasis::automatic &&
      static_cast<double>(particles.size()) <
          std::min(control::fewest_resampled, control::quiet_share * now.census.peaks.signed_count)) {
    trigger = Trigger::none;
    smoothing = 0;
    if (gain == 1 || particles.empty()) return;
  }
  Random random(config_.run.seed, state_.clock.step, cell.number, Purpose::resampling);
  const bool smoothed =
      trigger == Trigger::noisy || (trigger == Trigger::smoothed && control::is_smoothed(smoothing));
  const Maxwellian m = read_primitive(primitive_, cell.at);
  const bool waits = carries_heat(now) && !smoothed && trigger != Trigger::short_of_partners &&
                     smooths_soon(now, physics_.collision_rate(cell, m), dt);
  const double chance = waits ? 0 : resampling_chance(now, trigger, smoothing, signed_share(cell));
  const bool chosen = trigger == Trigger::smoothed && !smoothed ? random.uniform() < chance : chance > 0;
  if (!chosen && gain == 1) return;
  prefetch_after(state_.particles, cell.local);
  const double kept = trigger == Trigger::noisy ? 1 - control::noise_fade : 1;
  const double density = state_.clock.weight / config_.grid.cell_volume();
  const LowMoments before = measure_low(particles, m, density);
  if (chosen) {
    double hottest = m.temperature;  // in a cold cell's units, a hot neighbour's heat flux would be huge
    for (int a = 0; a < grid_.dimensions(); ++a) {
      hottest = std::max(
          {hottest, primitive_[4][cell.at - grid_.stride(a)], primitive_[4][cell.at + grid_.stride(a)]});
    }
    const bool slowly = trigger != Trigger::noisy && state_.clock.since_resampling > control::steps_between;
    const Resampler::Job job{m,
                             slopes_of(state_.closure, cell.at, hottest, 1),
                             kept * density,
                             kept * gain,
                             smoothed,
                             slowly,
                             trigger == Trigger::noisy ? 0 : harmless_mixing(now, dt),
                             is_calm(now)};
    const bool spares = smoothed && carries_heat(now);
    if (spares) split_tail(particles, m, control::spared_speed, control::half_spared_speed, random, tail_);
    if (!resampler_.resample(particles, job, random)) ++events.blurred_cells;
    if (spares) {
      multiply(tail_, kept * gain, random);
      particles.append(tail_);
    }
    ++events.resampled_cells;
    if (smoothed || config_.resampling.basis != ResamplingBasis::automatic) smoothing = 0;
  } else {
    multiply(particles, gain, random);
  }
  if (cell.local > 0) prefetch_after(state_.particles, cell.local - 1);  // again: a busy CPU drops requests
  const LowMoments after = measure_low(particles, m, density / gain);
  for (std::size_t k = 0; k < after.size(); ++k)
    state_.carry[static_cast<int>(k)][cell.at] += kept * before[k] - after[k];
}

bool PopulationControl::must_renew(const Situation& now, Trigger trigger, double dt) const {
  if (renewal_is_due(now, dt)) return true;
  if (trigger == Trigger::none) return short_of_partners(now);
  double share = 0;  // the census is from before the resampling
  for (const Cell& cell : grid_.cells()) share = std::max(share, signed_share(cell));
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &share, 1, MPI_DOUBLE, MPI_MAX, grid_.comm()));
  return lacks_margin(now, share);
}

void PopulationControl::renew_partners(double weight) {
  Clock& clock = state_.clock;
  clock.coarse_weight = weight;
  clock.since_renewal = 0;
  const double volume = config_.grid.cell_volume();
  for (const Cell& cell : grid_.cells()) {
    Random random(config_.run.seed, clock.step, cell.number, Purpose::renewal);
    const Maxwellian m = read_primitive(primitive_, cell.at);
    Particles& coarse = state_.coarse[cell.local];
    renew_coarse(m, state_.particles[cell.local], clock.weight / volume,
                 m.density * volume / clock.coarse_weight, random, coarse);
    coarse.trim();
  }
}

}  // namespace devia
