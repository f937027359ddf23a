#include "scheme/population.hpp"

#include <algorithm>

#include "devia/core/parallel.hpp"
#include "devia/fluid/fields.hpp"
#include "devia/particles/thinning.hpp"
#include "devia/resampling/renewal.hpp"
#include "scheme/time_step.hpp"
#include "scheme/weight.hpp"

namespace devia {
namespace {

/// Collision times between resamplings. More often, and the modes that a basis drops would not have decayed.
constexpr double smoothing_time = 5;
/// A cell joins in if it has had this share of that.
constexpr double smoothed_share = 0.4;

/// Where collisions are too weak for that, pairs are cancelled once the count has grown by this factor.
constexpr double crowding = 1.3;
constexpr double steps_between = 10;
constexpr double longest_wait = 50;  // natural steps

/// From this stress or heat flux on, Grad's Q(f_d, f_d) is off by some per cent of the collision rate.
constexpr double far_departure = 0.5;
/// Several populations can be far from M in other moments alone; their signed particles' mass tells.
constexpr double far_share = 0.2;

/// Bounds on the mean count of coarse particles in a cell: so many at least, and so many times `coarse_ratio`
/// for each signed particle at most.
constexpr double fewest_partners = 64;
constexpr double most_partners = 8;
constexpr double steps_between_renewals = 10;

}  // namespace

double coarse_ratio(const Config& config) { return config.particles.coarse_ratio.value_or(0.1); }

bool always_needs_partners(const Config& config) {
  const Kernel kernel = config.collisions.kernel;
  return config.run.method == Method::hdp && config.collisions.model == CollisionModel::landau &&
         (kernel == Kernel::automatic ? config.particles.coarse_ratio.has_value()
                                      : kernel != Kernel::langevin);
}

Tilt tilt_of(const Field& closure, std::ptrdiff_t at, double temperature, double factor) {
  const Grid& grid = closure.grid();
  Tilt tilt{};
  for (int a = 0; a < grid.dimensions(); ++a) {
    const std::ptrdiff_t s = grid.stride(a);
    Closure change;
    for (int c = 0; c < closure_modes; ++c)
      change.values[c] = factor / 2 * (closure[c][at + s] - closure[c][at - s]);
    tilt[a] = moments_of(change, temperature);
  }
  return tilt;
}

PopulationControl::PopulationControl(const Config& config, State& state, const Field& primitive,
                                     const Sampler& sampler)
    : config_(config),
      grid_(primitive.grid()),
      state_(state),
      primitive_(primitive),
      resampler_(config.resampling, config.grid, sampler) {}

void PopulationControl::apply(const Census& census, double dt, Census::Events& events) {
  Clock& clock = state_.clock;
  if (clock.step == 1 || clock.resampled_cells > 0) clock.resampled_count = census.signed_count();
  const Trigger cause = trigger(census, dt);
  Occasion occasion = cause == Trigger::none && clock.since_resampling < steps_between ? Occasion::recovering
                                                                                       : Occasion::other;
  if (cause == Trigger::smoothed) occasion = Occasion::redrawn;
  const double gain = next_gain(config_, census, occasion, dt, clock);
  if (cause != Trigger::none || (clock.since_resampling > steps_between && clock.step % 16 == 0)) {
    std::ranges::for_each(state_.particles, &Particles::trim);  // while the counts are at their highest
  }
  if (cause != Trigger::none || gain != 1) {
    for (const Cell& cell : grid_.cells()) resample(cell, cause, gain, events);
    clock.weight /= gain;
    clock.resampled_count = static_cast<Count>(static_cast<double>(clock.resampled_count) * gain);
  }
  if (cause != Trigger::none) clock.since_resampling = 0;
  clock.since_resampling += dt / natural_step(config_, census.peaks, dt);

  if (needs_partners(census)) {
    keep_partners(census, cause, dt);
  } else if (clock.coarse_weight > 0) {
    for (Particles& coarse : state_.coarse) coarse = Particles(grid_.dimensions());
    clock.coarse_weight = 0;
  }
}

bool PopulationControl::needs_partners(const Census& census) const {
  const Config::Collisions& collisions = config_.collisions;
  if (collisions.model != CollisionModel::landau || collisions.coefficient == 0) return false;
  if (always_needs_partners(config_)) return true;
  if (collisions.kernel == Kernel::langevin) return false;
  const double hysteresis = state_.clock.coarse_weight > 0 ? 0.7 : 1;
  return census.peaks.departure > hysteresis * far_departure ||
         (config_.initial.size() > 1 && census.peaks.signed_share > hysteresis * far_share);
}

PopulationControl::Trigger PopulationControl::trigger(const Census& census, double dt) const {
  const Clock& clock = state_.clock;
  if (census.signed_count() == 0) return Trigger::none;
  if (census.peaks.smoothing >= smoothing_time) return Trigger::smoothed;
  const bool rested = clock.since_resampling >= steps_between;
  // `auto` would rather draw more coarse particles than resample too often.
  if (short_of_partners(census) && (rested || config_.resampling.basis != ResamplingBasis::automatic)) {
    return Trigger::short_of_partners;
  }
  // Cancelling pairs blurs what collisions mix, so it is left out if smoothing will soon allow better.
  const double patience = config_.collisions.model == CollisionModel::landau ? longest_wait : 0;
  const bool smooth_soon =
      census.peaks.collision_rate * patience * natural_step(config_, census.peaks, dt) > smoothing_time;
  const bool crowded =
      rested && !smooth_soon &&
      static_cast<double>(census.signed_count()) > crowding * static_cast<double>(clock.resampled_count);
  return crowded ? Trigger::crowded : Trigger::none;
}

bool PopulationControl::is_chosen(const Cell& cell, Trigger trigger, Random& random) const {
  if (trigger == Trigger::smoothed) {
    // Cells with weaker collisions get a turn now and then, since this trigger keeps the others from firing.
    return state_.smoothing[0][cell.at] >= smoothed_share * smoothing_time ||
           2 * steps_between * random.uniform() < state_.clock.since_resampling;
  }
  if (trigger != Trigger::short_of_partners) return trigger == Trigger::crowded;
  // The paper's N_d ≥ β N_c, with the mean N_c of this cell's density.
  const Clock& clock = state_.clock;
  return coarse_ratio(config_) * signed_share(cell) * clock.coarse_weight >=
         config_.resampling.threshold * clock.weight;
}

double PopulationControl::signed_share(const Cell& cell) const {
  return static_cast<double>(state_.particles[cell.local].size()) * state_.clock.weight /
         (primitive_[0][cell.at] * config_.grid.cell_volume());
}

void PopulationControl::resample(const Cell& cell, Trigger trigger, double gain, Census::Events& events) {
  if (trigger == Trigger::none && gain == 1) return;
  Random random(config_.run.seed, state_.clock.step, cell.number, Purpose::resampling);
  const bool chosen = is_chosen(cell, trigger, random);
  if (!chosen && gain == 1) return;
  Particles& particles = state_.particles[cell.local];
  prefetch_after(state_.particles, cell.local);
  const Maxwellian m = read_primitive(primitive_, cell.at);
  const double density = state_.clock.weight / config_.grid.cell_volume();
  const LowMoments before = measure_low(particles, m, density);
  if (chosen) {
    double& smoothing = state_.smoothing[0][cell.at];
    const bool smoothed = trigger == Trigger::smoothed && smoothing >= smoothed_share * smoothing_time;
    double hottest = m.temperature;  // in a cold cell's units, a hot neighbour's heat flux would be huge
    for (int a = 0; a < grid_.dimensions(); ++a) {
      hottest = std::max(
          {hottest, primitive_[4][cell.at - grid_.stride(a)], primitive_[4][cell.at + grid_.stride(a)]});
    }
    const Resampler::Job job{m,        tilt_of(state_.closure, cell.at, hottest, 1), density, gain,
                             smoothed, state_.clock.since_resampling > steps_between};
    if (!resampler_.resample(particles, job, random)) ++events.blurred_cells;
    ++events.resampled_cells;
    if (smoothed || config_.resampling.basis != ResamplingBasis::automatic) smoothing = 0;
  } else {
    multiply(particles, gain, random);
  }
  const LowMoments after = measure_low(particles, m, density / gain);
  for (std::size_t k = 0; k < after.size(); ++k)
    state_.carry[static_cast<int>(k)][cell.at] += before[k] - after[k];
}

/// The heaviest coarse particle that leaves the most crowded cell enough partners, unless that takes too
/// many.
double PopulationControl::affordable_coarse_weight(const Census& census, double signed_share) const {
  const Clock& clock = state_.clock;
  const double ratio = coarse_ratio(config_);
  const double cell_mass = clock.mean_density * config_.grid.cell_volume();
  const double per_cell =
      static_cast<double>(census.signed_count()) / static_cast<double>(config_.grid.cell_count());
  return std::max(clock.weight / (ratio * signed_share),
                  cell_mass / (most_partners * ratio * per_cell + fewest_partners));
}

bool PopulationControl::short_of_partners(const Census& census) const {
  return affordable_coarse_weight(census, census.peaks.signed_share) < state_.clock.coarse_weight;
}

void PopulationControl::keep_partners(const Census& census, Trigger trigger, double dt) {
  Clock& clock = state_.clock;
  const double margin = config_.resampling.margin;
  const double interval = config_.resampling.sync_interval.value_or(steps_between_renewals *
                                                                    natural_step(config_, census.peaks, dt));
  bool renew = clock.coarse_weight == 0 || clock.since_renewal + dt / 2 > interval;
  if (!renew && trigger == Trigger::none) renew = short_of_partners(census);
  if (!renew && trigger != Trigger::none) {
    double share = 0;
    for (const Cell& cell : grid_.cells()) share = std::max(share, signed_share(cell));
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, &share, 1, MPI_DOUBLE, MPI_MAX, grid_.comm()));
    renew = affordable_coarse_weight(census, share * margin) < clock.coarse_weight;
  }
  clock.since_renewal = (renew ? 0 : clock.since_renewal) + dt;
  if (!renew) return;

  const double volume = config_.grid.cell_volume();
  clock.coarse_weight = std::min(affordable_coarse_weight(census, census.peaks.signed_share) / margin,
                                 clock.mean_density * volume / fewest_partners);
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
