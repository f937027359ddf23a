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

/// The first cells of an order, as far as they follow each other along x and fit in a CellRow.
std::span<const Cell> row_from(const Grid& grid, std::span<const std::uint32_t> order) {
  const std::size_t length = grid.extent()[0];
  const std::size_t most = std::min(CellRow::most, length - order[0] % length);
  std::size_t size = 1;
  while (size < most && order[size] == order[0] + size) ++size;
  return grid.cells().subspan(order[0], size);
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
      switch_(config, physics, state, fluid_.midpoint(), sampler_),
      population_(config, physics, state, fluid_.now(), sampler_),
      no_partners_(grid_.dimensions()),
      next_emission_(closure_field(grid_)),
      nearest_(grid_.box(), grid_.comm(), grid_.ownership(), grown(grid_.brick(), grid_.dimensions(), 1)),
      settled_(closure_field(grid_)) {
  share_closure();
}

Census::Events Hdp::step(const control::Stride& stride, const control::Situation& now) {
  const double dt = stride.dt;
  span_ = control::collision_span(now, stride);
  state_.clock.collision_lead += span_ - dt;
  steps_ahead_ = std::round(state_.clock.collision_lead / dt);
  steps_behind_ = std::round(span_ / dt) - 1 - steps_ahead_;
  step_share_ = dt / natural_step(now, dt);
  arrives_ = stride.arrives;
  Census::Events events;
  prepare_particles(now, dt, events);
  fluid_.predict(state_.closure, now.clock.time, dt);
  advance_cells(now, dt, events);

  const auto scope = timers_.scope(Phase::migration);
  migration_->send();
  share_closure();
  migration_->listen();
  events.supplied_energy = fluid_.advance(state_.closure, now.clock.time, dt);
  migration_->deliver();

  events.bad_cell = std::min(events.bad_cell, fluid_.bad_cell().value_or(Census::no_cell));
  stepped_ = true;
  return events;
}

void Hdp::prepare_particles(const control::Situation& now, double dt, Census::Events& events) {
  const auto resampling = timers_.scope(Phase::resampling);
  fading_ = population_.apply(now, dt, span_, events);
  const auto drifting = timers_.scope(Phase::migration);
  if (const bool partners = state_.clock.coarse_weight > 0; !migration_ || partners != moves_partners_) {
    std::vector species{&state_.particles, &state_.coarse};
    species.resize((moves_partners_ = partners) ? 2 : 1);
    migration_.emplace(grid_, species, Migration::Order::in_strips);
  }
  drift_to_midpoint(*migration_, state_.clock, dt);
}

void Hdp::advance_cells(const control::Situation& now, double dt, Census::Events& events) {
  Laps laps(timers_);
  const std::span order(migration_->order());
  for (std::size_t turn = 0; turn < order.size(); turn += row_.cells.size()) {
    row_.cells = row_from(grid_, order.subspan(turn));
    laps.next_turn();
    find_handed(fluid_.midpoint(), fluid_.closure_rate(), state_.handover, state_.clock.step > 1, dt, row_);
    span_ > 0 ? advance_row(now, dt, laps, events) : coast(dt, laps, events);
    write_closure(row_, row_.mean, &fluid_.midpoint(), state_.closure);
    if (arrives_) write_closure(row_, span_ > 0 ? row_.end : row_.mean, &fluid_.midpoint(), settled_);
    laps.finished(Phase::fluid);
  }
  events.counted = true;
  if (span_ > 0) std::swap(state_.emission, next_emission_);
}

/// A step whose collisions and sources are left to the one before or after it.
void Hdp::coast(double dt, Laps& laps, Census::Events& events) {
  coast_on_grid(state_.carry, row_);
  ohm_.find_half_kicks(state_.clock.time, dt, row_);
  laps.finished(Phase::fluid);
  const double density = state_.clock.weight / config_.grid.cell_volume();
  for (const Cell& cell : row_.cells) {
    if (Particles& particles = state_.particles[cell.local]; !particles.empty()) {
      Maxwellian frame = read_primitive(fluid_.midpoint(), cell.at);
      Impulse impulse = row_.half_kick(row_.place_of(cell));
      for (int a = 0; a < 3; ++a) {
        frame.velocity[a] += impulse[a][0];  // as if measured halfway through the kick
        for (float& term : impulse[a]) term *= 2;
      }
      kick(particles, impulse);
      kick(partners(cell), impulse);
      laps.finished(Phase::push);
      row_.mean.add(row_.place_of(cell), measure_low(particles, frame, density));
      laps.finished(Phase::moments);
    }
    drift(cell, dt, laps, events);
  }
}

void Hdp::advance_row(const control::Situation& now, double dt, Laps& laps, Census::Events& events) {
  find_drive(fluid_.midpoint(), span_, row_);
  switch_.advance_on_grid(now, span_, row_);
  if (!switch_.is_done()) ohm_.find_half_kicks(state_.clock.time, dt, row_);
  if (switch_.has_kinetic()) find_tilts(state_.emission, span_, row_);
  laps.finished(Phase::fluid);
  for (const Cell& cell : row_.cells) {
    if (switch_.standing(row_.place_of(cell)) != control::Standing::kinetic) ohm_.note(cell, dt, {});
    try {
      if (!switch_.is_done(row_.place_of(cell))) advance_cell(now, cell, laps);
    } catch (const std::length_error&) {  // a source that is not finite, or beyond all bounds
      events.bad_cell = std::min(events.bad_cell, cell.number);
    }
    drift(cell, dt, laps, events);
  }
  write_closure(row_, row_.emission, nullptr, next_emission_);
  write_carry(row_, state_.carry);
}

/// The velocities' whole step in one cell, while it is in cache.
void Hdp::advance_cell(const control::Situation& now, const Cell& cell, Laps& laps) {
  const Impulse half_kick = row_.half_kick(row_.place_of(cell));
  const auto kick_all = [&] {
    kick(state_.particles[cell.local], half_kick);
    kick(partners(cell), half_kick);
    laps.finished(Phase::push);
  };

  kick_all();
  if (switch_.standing(row_.place_of(cell)) == control::Standing::kinetic) {
    advance_kinetic(now, cell, laps);
  } else {
    switch_.advance_particles(cell, fading_, row_);
    laps.finished(Phase::collisions);
  }
  kick_all();
}

void Hdp::drift(const Cell& cell, double dt, Laps& laps, Census::Events& events) {
  events.negative += static_cast<Count>(count_negative(state_.particles[cell.local]));
  migration_->drift(cell, dt);
  laps.finished(Phase::migration);
}

/// Most runs have none, and need not look.
Particles& Hdp::partners(const Cell& cell) {
  return moves_partners_ ? state_.coarse[cell.local] : no_partners_;
}

CollisionTerm::Job Hdp::job_for(const control::Situation& now, const Cell& cell) const {
  const Maxwellian m = read_primitive(fluid_.midpoint(), cell.at);
  CollisionTerm::Job job{{m, state_.clock.weight / config_.grid.cell_volume(),
                          read<13>(state_.carry, cell.at), row_.drive.of(row_.place_of(cell))},
                         physics_.medium(cell)};
  job.wants_noise = static_cast<double>(state_.particles[cell.local].size()) >= control::no_correction_below;
  job.fading = fading_;
  job.is_alone = now.census.peaks.is_uneven();
  job.is_cold = now.census.peaks.temperature > control::hot_neighbour * m.temperature;
  ohm_.brief(cell, span_, job);
  return job;
}

/// Collisions, and then new particles for the sources.
void Hdp::advance_kinetic(const control::Situation& now, const Cell& cell, Laps& laps) {
  const std::size_t place = row_.place_of(cell);
  Random random(config_.run.seed, state_.clock.step, cell.number, Purpose::step);
  CollisionTerm::Job job = job_for(now, cell);
  CollisionTerm& collisions = physics_.collisions();
  // Streaming has taken half of `handed` out of f_d, and will take the rest. Collisions must see neither.
  const LowMoments handed = row_.handed.of(place);
  for (int k = 0; k < conserved_modes; ++k) job.carry[k] += handed[k] / 2;
  CollisionTerm::Outcome outcome;
  collisions.collide_signed(state_.particles[cell.local], partners(cell), job, span_, random, laps, outcome);
  row_.mean.set(place, outcome.expected.mean);
  row_.end.set(place, outcome.expected.end);
  ohm_.note(cell, span_, outcome.friction);
  if (collisions.traits().smooths && !outcome.redrawn)
    state_.smoothing[0][cell.at] +=
        smoothing_of(now, physics_.collision_rate(cell, job.maxwellian) * span_, span_);

  add_sources(cell, job, handed, outcome, random);
  laps.finished(Phase::sampling);
}

/// Sums all sources in one basis, so that they cancel before they cost particles, and samples the sum.
void Hdp::add_sources(const Cell& cell, const CollisionTerm::Job& job, const LowMoments& handed,
                      CollisionTerm::Outcome& outcome, Random& random) {
  const std::size_t place = row_.place_of(cell);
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
    emission[k] = (emission[k] - (1 - step_share_) * job.carry[k]) * (1 / span_);
  row_.emission.set(place, emission);

  // Noise in the low moments is cancelled over a natural step: to do that more often costs more particles.
  // What is handed must not wait, so the particles get that of the whole span now.
  LowMoments correction;
  LowMoments carry;
  for (std::size_t k = 0; k < correction.size(); ++k) {
    const double counter_noise = -corrected_share * outcome.noise[k];
    carry[k] = (1 - step_share_) * (job.carry[k] - (0.5 + steps_behind_) * handed[k] + counter_noise) -
               steps_ahead_ * handed[k];
    correction[k] = counter_noise - carry[k];
    if (k < conserved_modes)
      correction[k] += handed[k] / 2 - step_share_ * control::pull * outcome.expected.end[k];
  }
  basis.add_low(correction, source);

  const std::size_t first = particles.size();
  sampler_.emit(basis, source, row_.slopes(place), m, density, random, particles);

  if (corrected_share > 0) {
    const LowMoments wanted = basis.low(source);
    const LowMoments emitted = measure_low(particles, m, density, first);
    for (std::size_t k = 0; k < carry.size(); ++k) carry[k] += corrected_share * (wanted[k] - emitted[k]);
  }
  row_.carry.set(place, carry);
}

void Hdp::share_closure() {
  state_.closure.fill_halo();
  if (span_ > 0 || !stepped_) nearest_.fill(state_.emission[0], state_.emission.parities());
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
