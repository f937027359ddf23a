#include "scheme/pic.hpp"

#include <algorithm>
#include <cmath>

#include "control/constants.hpp"
#include "scheme/prefetch.hpp"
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

Census::Events Pic::step(const control::Stride& stride, const control::Situation& /*now*/) {
  const auto scope = timers_.scope(Phase::migration);
  if (drift_to_midpoint(migration_, state_.clock, stride.dt)) deposit_and_solve();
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
    prefetch_third(state_.particles, cell.local + 1, 0);
    Particles& particles = state_.particles[cell.local];
    Impulse half_kick = weighting_.impulse(cell, stride.dt / 2);
    events.supplied_energy += add_outside_impulse(physics_, state_, cell, stride.dt, half_kick);
    kick(particles, half_kick);
    laps.finished(Phase::push);
    prefetch_third(state_.particles, cell.local + 1, 1);
    collide(cell, stride.dt, events);
    prefetch_third(state_.particles, cell.local + 1, 2);
    laps.finished(Phase::collisions);
    kick(particles, half_kick);
    laps.finished(Phase::push);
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
  const Particles& particles = state_.particles[cell.local];
  weighting_.deposit(cell, particles, density_);
  write(conserved_of(maxwellian_of(particles, density_)), state_.fluid, cell.at);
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
