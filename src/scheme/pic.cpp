#include "scheme/pic.hpp"

#include <algorithm>
#include <cmath>

#include "control/collision_span.hpp"
#include "control/constants.hpp"
#include "core/prefetch.hpp"
#include "particles/deposit.hpp"
#include "scheme/shot_noise.hpp"

namespace devia {

Pic::Pic(const Config& config, Physics& physics, State& state, Timers& timers)
    : config_(config),
      physics_(physics),
      grid_(state.fluid.grid()),
      state_(state),
      timers_(timers),
      density_(state.clock.weight / config.grid.cell_volume()),
      weighting_(grid_),
      migration_(grid_, {&state.particles}, Migration::Order::in_strips),
      leading_potential_(grid_, {even}),
      fluid_before_(fluid_field(grid_)),
      closure_before_(closure_field(grid_)) {
  deposit_and_solve();
  if (state.clock.lead == 0) state.potential = leading_potential_;
  state.potential.fill_halo();
}

Census::Events Pic::step(const control::Stride& stride, const control::Situation& now) {
  const auto scope = timers_.scope(Phase::migration);
  if (drift_to_midpoint(migration_, state_.clock, stride.dt)) deposit_and_solve();
  span_ = physics_.is_driven() ? stride.dt : control::collision_span(now, stride);
  state_.clock.collision_lead += span_ - stride.dt;
  Census::Events events{.counted = true};
  advance_cells(stride, events);

  // The clock's time lies halfway between the two solves.
  state_.potential = leading_potential_;
  solve_field();
  double* phi = state_.potential[0];
  for (std::size_t at = 0; at < grid_.padded_size(); ++at)
    phi[at] = (phi[at] + leading_potential_[0][at]) / 2;
  stepped_ = true;
  return events;
}

void Pic::advance_cells(const control::Stride& stride, Census::Events& events) {
  Laps laps(timers_);
  const Migration::Visit arrived = [&](const Cell& cell) {
    laps.finished(Phase::migration);
    deposit(cell);
    laps.finished(Phase::moments);
  };
  for (const std::uint32_t local : migration_.order()) {
    const Cell& cell = grid_.cells()[local];
    laps.next_turn();
    prefetch(&grid_.cells()[std::min<std::size_t>(local + 4, grid_.cells().size() - 1)]);
    Particles& particles = state_.particles[cell.local];
    advance_velocities(cell, stride.dt, events, laps);
    if (stride.arrives) {
      Conserved conserved;
      Closure closure;
      measure(cell, conserved, closure);
      write(conserved, fluid_before_, cell.at);
      write(closure.values, closure_before_, cell.at);
      laps.finished(Phase::moments);
    }
    if (state_.clock.step % control::trim_interval == control::trim_interval - 1) particles.trim();
    migration_.drift(cell, stride.dt, arrived);
    laps.finished(Phase::migration);
  }
  migration_.send();
  migration_.deliver([&](const Cell& cell) {
    arrived(cell);
    laps.next_turn();
  });
}

/// Collisions belong in the middle of the kick. But they feel only how it varies across the cell, so unless
/// another term needs the middle, one whole kick goes before them and after them in turn.
void Pic::advance_velocities(const Cell& cell, double dt, Census::Events& events, Laps& laps) {
  const bool in_halves = physics_.is_driven();
  const bool kicks_first = state_.clock.step % 2 == 0;
  Impulse impulse = weighting_.impulse(cell, in_halves ? dt / 2 : dt);
  events.supplied_energy += add_outside_impulse(physics_, state_, cell, dt, impulse);
  const auto kick_if = [&](bool due) {
    if (due) kick(state_.particles[cell.local], impulse);
    laps.finished(Phase::push);
  };
  kick_if(in_halves || kicks_first);
  if (span_ > 0) collide(cell, span_, events);
  laps.finished(Phase::collisions);
  kick_if(in_halves || !kicks_first);
}

/// Collisions, and whatever else the terms do between the two halves of the kick.
void Pic::collide(const Cell& cell, double dt, Census::Events& events) {
  const Maxwellian m = maxwellian_of(read<5>(state_.fluid, cell.at));
  const bool collides = m.temperature > 0 && physics_.collisions().rate(m) > 0;
  if (!collides && !physics_.is_driven()) return;
  Random random(config_.run.seed, state_.clock.step, cell.number, Purpose::step);
  const WholeCell whole{cell,     physics_.medium(cell), state_.particles[cell.local],
                        density_, state_.clock.time,     dt};
  if (collides)
    physics_.collisions().collide_whole(whole.particles, m, whole.medium.coulomb_ratio * dt, random);
  const double heat = physics_.act_on_whole(whole, random);
  if (std::isfinite(heat)) {
    events.supplied_energy += heat * config_.grid.cell_volume();
  } else {
    events.bad_cell = std::min(events.bad_cell, cell.number);
  }
}

void Pic::deposit(const Cell& cell) {
  const Deposit sums = deposit_of(state_.particles[cell.local]);
  weighting_.deposit_sums(cell, sums.products, density_);
  for (int c = 0; c < 5; ++c) state_.fluid[c][cell.at] = density_ * sums.conserved[c];
}

void Pic::deposit_and_solve() {
  const auto scope = timers_.scope(Phase::moments);
  for (const Cell& cell : grid_.cells()) deposit(cell);
  solve_field();
}

void Pic::solve_field() {
  const auto scope = timers_.scope(Phase::field);
  physics_.solve(weighting_.density(), leading_potential_);
  weighting_.spread_force(leading_potential_);
}

void Pic::measure(const Cell& cell, Conserved& conserved, Closure& closure) const {
  const Particles& particles = state_.particles[cell.local];
  const Maxwellian m = maxwellian_of(particles, density_);
  conserved = conserved_of(m);
  closure = m.temperature > 0 ? closure_of(measure_low(particles, m, density_), m.temperature) : Closure{};
}

/// The mean of the moments before and after the drift, which are half a step to either side of the clock.
void Pic::observe(Observables& observables) {
  for (const Cell& cell : grid_.cells()) {
    Conserved conserved;
    Closure closure;
    measure(cell, conserved, closure);
    if (stepped_) {
      for (int c = 0; c < 5; ++c) conserved[c] = (conserved[c] + fluid_before_[c][cell.at]) / 2;
      for (int c = 0; c < closure_modes; ++c)
        closure.values[c] = (closure.values[c] + closure_before_[c][cell.at]) / 2;
    }
    Maxwellian m = maxwellian_of(conserved);
    m.temperature = std::max(m.temperature, 0.0);
    record(m, closure, cell.at, observables);
  }
}

NoisePower Pic::noise() { return shot_noise(config_, physics_, state_); }

}  // namespace devia
