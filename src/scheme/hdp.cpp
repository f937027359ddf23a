#include "scheme/hdp.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "control/collision_span.hpp"
#include "control/constants.hpp"
#include "devia/fluid/fluid.hpp"
#include "devia/particles/thinning.hpp"
#include "physics/ions.hpp"
#include "scheme/denoise.hpp"
#include "scheme/prefetch.hpp"
#include "scheme/shot_noise.hpp"

namespace devia {
namespace {

/// The share of a drift's change that belongs to its middle, where a step decays by e^(−x). It is bounded, as
/// a step of whole gyrations would leave it undetermined.
Gyration::Complex share_ahead(Gyration::Complex x) {
  if (std::abs(x) < 1e-3) return 0.5 - x / 12.0;
  const Gyration::Complex left = std::exp(-x);
  const Gyration::Complex share = 1.0 / x - left / (1.0 - left);
  return share / std::max(1.0, std::abs(share));
}

}  // namespace

Hdp::Hdp(const Config& config, Physics& physics, State& state, Timers& timers)
    : config_(config),
      physics_(physics),
      grid_(state.fluid.grid()),
      state_(state),
      timers_(timers),
      fluid_(state.fluid, state.potential, physics, timers),
      ohm_(config, physics, state, fluid_),
      sampler_(Ions::scatter_in(config) ? Sampler(control::wide_proposals) : Sampler()),
      switch_(config, physics, sampler_),
      population_(config, physics, state, fluid_.now(), sampler_),
      migration_(grid_, {&state.particles, &state.coarse}, Migration::Order::in_strips),
      next_emission_(closure_field(grid_)),
      settled_(closure_field(grid_)) {
  share_closure();
}

Census::Events Hdp::step(const control::Stride& stride, const control::Situation& now) {
  const double dt = stride.dt;
  span_ = control::collision_span(now, stride);
  state_.clock.collision_lead += span_ - dt;
  steps_ahead_ = std::round(state_.clock.collision_lead / dt);
  step_share_ = dt / natural_step(now, dt);
  arrives_ = stride.arrives;
  Census::Events events;
  prepare_particles(now, dt, events);
  fluid_.predict(state_.closure, now.clock.time, dt);
  advance_cells(now, dt, events);

  const auto scope = timers_.scope(Phase::migration);
  migration_.send();
  share_closure();
  migration_.listen();
  events.supplied_energy = fluid_.advance(state_.closure, now.clock.time, dt);
  migration_.deliver();

  events.bad_cell = std::min(events.bad_cell, fluid_.bad_cell().value_or(Census::no_cell));
  stepped_ = true;
  return events;
}

void Hdp::prepare_particles(const control::Situation& now, double dt, Census::Events& events) {
  const auto resampling = timers_.scope(Phase::resampling);
  fading_ = population_.apply(now, dt, span_, events);
  const auto drifting = timers_.scope(Phase::migration);
  drift_to_midpoint(migration_, state_.clock, dt);
}

void Hdp::advance_cells(const control::Situation& now, double dt, Census::Events& events) {
  Laps laps(timers_);
  for (const std::uint32_t local : migration_.order()) {
    const Cell& cell = grid_.cells()[local];
    laps.next_turn();
    prefetch_fields(cell);
    try {
      span_ > 0 ? advance_cell(now, cell, dt, laps) : coast(cell, dt, laps);
    } catch (const std::length_error&) {  // a source that is not finite, or beyond all bounds
      events.bad_cell = std::min(events.bad_cell, cell.number);
    }
    events.negative += static_cast<Count>(count_negative(state_.particles[cell.local]));
    migration_.drift(cell, dt);
    laps.finished(Phase::migration);
  }
  events.counted = true;
  if (span_ > 0) std::swap(state_.emission, next_emission_);
}

/// A step whose collisions and sources are left to the one before or after it.
void Hdp::coast(const Cell& cell, double dt, Laps& laps) {
  Particles& particles = state_.particles[cell.local];
  Maxwellian m = read_primitive(fluid_.midpoint(), cell.at);
  LowMoments moments = read<13>(state_.carry, cell.at);
  const LowMoments handed = handed_to_fluid(cell, m, dt);
  for (int k = 1; k < conserved_modes; ++k) state_.carry[k][cell.at] += handed[k];
  if (!particles.empty()) {
    prefetch_third(state_.particles, cell.local + 1, 0);
    Impulse impulse = ohm_.half_kick(cell, state_.clock.time, dt);
    for (int a = 0; a < 3; ++a) {
      m.velocity[a] += impulse[a][0];
      for (float& term : impulse[a]) term *= 2;
    }
    kick(particles, impulse);
    laps.finished(Phase::push);
    prefetch_third(state_.particles, cell.local + 1, 1);
    const LowMoments measured = measure_low(particles, m, state_.clock.weight / config_.grid.cell_volume());
    for (std::size_t k = 0; k < moments.size(); ++k) moments[k] += measured[k];
    prefetch_third(state_.particles, cell.local + 1, 2);
  }
  const Closure closure = closure_of(moments, m.temperature);
  write(closure.values, state_.closure, cell.at);
  if (arrives_) write(closure.values, settled_, cell.at);
  laps.finished(Phase::moments);
}

/// The velocities' whole step in one cell, while it is in cache.
void Hdp::advance_cell(const control::Situation& now, const Cell& cell, double dt, Laps& laps) {
  Particles& particles = state_.particles[cell.local];
  Particles& coarse = state_.coarse[cell.local];
  std::optional<Impulse> half_kick;
  const auto kick_all = [&] {
    if (particles.empty() && coarse.empty()) return;
    if (!half_kick) half_kick = ohm_.half_kick(cell, state_.clock.time, dt);
    kick(particles, *half_kick);
    kick(coarse, *half_kick);
    laps.finished(Phase::push);
  };

  kick_all();
  prefetch_third(state_.particles, cell.local + 1, 0);
  CollisionTerm::Job job = job_for(now, cell, span_);
  const LowMoments handed = handed_to_fluid(cell, job.maxwellian, dt);
  if (const auto outcome = switch_.advance(now, cell, job, handed, span_, particles)) {
    keep(cell, *outcome, job.maxwellian.temperature, dt);
    laps.finished(Phase::fluid);
  } else {
    advance_kinetic(now, cell, job, handed, span_, laps);
  }
  prefetch_third(state_.particles, cell.local + 1, 2);
  kick_all();
}

CollisionTerm::Job Hdp::job_for(const control::Situation& now, const Cell& cell, double dt) const {
  const Maxwellian m = read_primitive(fluid_.midpoint(), cell.at);
  CollisionTerm::Job job{
      {m, state_.clock.weight / config_.grid.cell_volume(), read<13>(state_.carry, cell.at),
       moments_of(drive(fluid_.midpoint(), cell.at), m.temperature)},
      physics_.medium(cell)};
  for (double& moment : job.drive) moment *= dt;
  job.wants_noise = static_cast<double>(state_.particles[cell.local].size()) >= control::no_correction_below;
  job.fading = fading_;
  job.is_alone = now.census.peaks.is_uneven();
  job.is_cold = now.census.peaks.temperature > control::hot_neighbour * m.temperature;
  ohm_.brief(cell, dt, job);
  return job;
}

/// Collisions, and then new particles for the sources.
void Hdp::advance_kinetic(const control::Situation& now, const Cell& cell, CollisionTerm::Job job,
                          const LowMoments& handed, double dt, Laps& laps) {
  Random random(config_.run.seed, state_.clock.step, cell.number, Purpose::step);
  const Maxwellian& m = job.maxwellian;
  CollisionTerm& collisions = physics_.collisions();
  // Streaming has taken half of `handed` out of f_d, and will take the rest. Collisions must see neither.
  for (int k = 0; k < conserved_modes; ++k) job.carry[k] += handed[k] / 2;
  CollisionTerm::Outcome outcome;
  collisions.collide_signed(state_.particles[cell.local], state_.coarse[cell.local], job, dt, random, laps,
                            outcome);
  prefetch_third(state_.particles, cell.local + 1, 1);
  write(closure_of(outcome.expected.mean, m.temperature).values, state_.closure, cell.at);
  if (arrives_) write(closure_of(outcome.expected.end, m.temperature).values, settled_, cell.at);
  ohm_.note(cell, dt, outcome.friction);
  if (collisions.traits().smooths && !outcome.redrawn)
    state_.smoothing[0][cell.at] += smoothing_of(now, physics_.collision_rate(cell, m) * dt, dt);

  add_sources(cell, job, handed, dt, outcome, random);
  laps.finished(Phase::sampling);
}

void Hdp::keep(const Cell& cell, const FluidSwitch::Outcome& outcome, double temperature, double dt) {
  write(closure_of(outcome.mean, temperature).values, state_.closure, cell.at);
  if (arrives_) write(closure_of(outcome.end, temperature).values, settled_, cell.at);
  write(Closure{}.values, next_emission_, cell.at);
  write(outcome.carry, state_.carry, cell.at);
  ohm_.note(cell, dt, {});
}

void Hdp::prefetch_fields(const Cell& cell) const {
  const std::ptrdiff_t further = grid_.stride(grid_.dimensions() - 1);
  prefetch_beyond(fluid_.midpoint(), cell.at + 2 * further);
  prefetch_beyond(state_.emission, cell.at + further);
  for (const Field* field : std::initializer_list<const Field*>{
           &state_.carry, &state_.closure, &state_.handover, &fluid_.closure_rate(), &next_emission_})
    prefetch_beyond(*field, cell.at);
}

/// Sums all sources in one basis, so that they cancel before they cost particles, and samples the sum.
void Hdp::add_sources(const Cell& cell, const CollisionTerm::Job& job, const LowMoments& handed, double dt,
                      CollisionTerm::Outcome& outcome, Random& random) {
  Particles& particles = state_.particles[cell.local];
  const Basis& basis = *outcome.basis;
  Modes& source = outcome.expected.source;
  const Maxwellian& m = job.maxwellian;
  const double density = job.density;
  const double corrected_share =
      job.wants_noise ? std::min(1.0, static_cast<double>(particles.size()) / control::full_correction_from)
                      : 0;

  LowMoments emission = basis.low(source);
  for (std::size_t k = 0; k < emission.size(); ++k)
    emission[k] = (emission[k] - (1 - step_share_) * job.carry[k]) / dt;
  write(closure_of(emission, 1).values, next_emission_, cell.at);

  // Noise in the low moments is cancelled over a natural step: to do that more often costs more particles.
  LowMoments correction;
  LowMoments carry;
  for (std::size_t k = 0; k < correction.size(); ++k) {
    const double counter_noise = -corrected_share * outcome.noise[k];
    carry[k] = (1 - step_share_) * (job.carry[k] - handed[k] / 2 + counter_noise);
    if (k < conserved_modes) carry[k] -= steps_ahead_ * handed[k];
    correction[k] = counter_noise - carry[k];
    if (k < conserved_modes)
      correction[k] += handed[k] / 2 - step_share_ * control::pull * outcome.expected.end[k];
  }
  basis.add_low(correction, source);

  const std::size_t first = particles.size();
  sampler_.emit(basis, source, slopes_of(state_.emission, cell.at, 1, dt), m, density, random, particles);

  if (corrected_share > 0) {
    const LowMoments wanted = basis.low(source);
    const LowMoments emitted = measure_low(particles, m, density, first);
    for (std::size_t k = 0; k < carry.size(); ++k) carry[k] += corrected_share * (wanted[k] - emitted[k]);
  }
  write(carry, state_.carry, cell.at);
}

/// Π(T f_d) Δt: the momentum and energy that f_d's stress and heat flux take out of M in a step.
/// This step's closure is not known beyond the cell, so the last two are extrapolated.
LowMoments Hdp::handed_to_fluid(const Cell& cell, const Maxwellian& m, double dt) {
  Conserved rate = read<5>(fluid_.closure_rate(), cell.at);
  const Conserved earlier = read<5>(state_.handover, cell.at);
  write(rate, state_.handover, cell.at);
  for (int c = 1; c < 5 && state_.clock.step > 1; ++c) rate[c] += rate[c] - earlier[c];
  const Vec3 force{rate[1], rate[2], rate[3]};
  const double factor = -dt / m.thermal_speed();
  const double heating = rate[4] - dot(m.velocity, force);
  return {0, factor * force[0], factor * force[1], factor * force[2],
          -dt * heating * std::sqrt(2.0 / 3) / m.temperature};
}

void Hdp::share_closure() {
  state_.closure.fill_halo();
  if (span_ > 0 || !stepped_) state_.emission.fill_halo();
}

void Hdp::observe(Observables& observables) {
  const bool ambipolar = physics_.field().is_ambipolar();
  if (ambipolar && !stepped_) fluid_.predict(state_.closure, state_.clock.time, 0);  // for the stress's force
  for (const Cell& cell : grid_.cells()) {
    if (ambipolar) write(ohm_.own_field(cell), observables.electric_field, cell.at);
    record(read_primitive(fluid_.now(), cell.at), closure_now(cell), cell.at, observables);
  }
  if (stepped_ && Ions::scatter_in(config_)) denoise_heat_flux(observables.heat_flux);
}

/// Among ions a few fast particles carry the heat flux. The fluid does not feel their ripple from cell to
/// cell, and so the output is spared it too. Where a step outlasts the heat flux, it has none.
void Hdp::denoise_heat_flux(Field& heat_flux) {
  std::vector<double> shares;
  for (const Cell& cell : grid_.cells()) {
    const Maxwellian m = read_primitive(fluid_.now(), cell.at);
    const double life = physics_.collisions().relaxation_times(physics_.medium(cell), m)[1];
    shares.push_back(1 / (1 + square(state_.clock.dt / (3 * life))));
  }
  denoise(heat_flux, shares);
}

/// The particles have drifted half a step past the clock, so this goes back between their moments now and
/// those before the drift. The weights are exact for a linear relaxation: ½ and ½ without collisions, and
/// Navier–Stokes at the clock's time when they are stiff.
Closure Hdp::closure_now(const Cell& cell) {
  const Maxwellian m = read_primitive(fluid_.now(), cell.at);
  LowMoments moments =
      measure_low(state_.particles[cell.local], m, state_.clock.weight / config_.grid.cell_volume());
  for (std::size_t k = 0; k < moments.size(); ++k) moments[k] += state_.carry[static_cast<int>(k)][cell.at];
  Closure closure = closure_of(moments, m.temperature);
  if (!stepped_) return closure;

  const double dt = state_.clock.dt;
  const Impulse half_kick = ohm_.half_kick(cell, state_.clock.time - dt, dt);
  Vec3 shift{};
  for (int a = 0; a < 3; ++a) shift[a] = m.velocity[a] - fluid_.midpoint()[1 + a][cell.at] - half_kick[a][0];
  Closure settled = read_closure(settled_, cell.at);
  settled.shift_frame(shift);
  const Closure drive_now = drive(fluid_.now(), cell.at);
  const Closure drive_then = drive(fluid_.midpoint(), cell.at);
  Closure drifted;
  Closure driven;
  for (int c = 0; c < closure_modes; ++c) {
    drifted.values[c] = closure.values[c] - settled.values[c];
    driven.values[c] = dt * (drive_now.values[c] - drive_then.values[c]);
  }

  const Medium& medium = physics_.medium(cell);
  const auto times = physics_.collisions().relaxation_times(medium, m);
  gyration_.set(medium.turn(dt));
  const auto exponent = [&](int l, double angle) {
    return Gyration::Complex(dt / times[l == 2 ? 0 : 1], -angle);
  };
  const LowMoments ahead = gyration_.apply(
      moments_of(drifted, 1), [&](int l, double angle) { return share_ahead(exponent(l, angle)); });
  LowMoments change = gyration_.apply(moments_of(driven, 1), [&](int l, double angle) {
    const Gyration::Complex x = exponent(l, angle);
    return std::abs(x) < 1e-3 ? 1.0 / 6 : (1.0 - 2.0 * share_ahead(x)) / x;
  });
  for (std::size_t k = 0; k < change.size(); ++k) change[k] += ahead[k];
  closure = closure_of(change, 1);
  for (int c = 0; c < closure_modes; ++c) closure.values[c] += settled.values[c];
  return closure;
}

NoisePower Hdp::noise() { return shot_noise(config_, physics_, state_); }

}  // namespace devia
