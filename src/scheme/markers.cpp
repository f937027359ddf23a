#include "scheme/markers.hpp"

#include <algorithm>
#include <cmath>

#include "control/constants.hpp"
#include "control/markers.hpp"
#include "devia/core/laps.hpp"
#include "velocity/split_moments.hpp"

namespace devia {
namespace {

enum Review { mass, background_squares, deviation_squares, whole_squares, uncovered, reviews };

}  // namespace

Markers::Markers(const Config& config, Physics& physics, State& state, Timers& timers)
    : config_(config),
      physics_(physics),
      grid_(state.fluid.grid()),
      state_(state),
      timers_(timers),
      background_(Background::from(state.parameters)),
      weighting_(grid_),
      migration_(grid_, {&state.particles, &state.coarse}, Migration::Order::in_strips),
      twin_fluid_(fluid_field(grid_)),
      twin_closure_(closure_field(grid_)),
      twin_potential_(grid_, {even}),
      lattices_{Lattice{state.particles, state.clock.weight / config.grid.cell_volume(), state.fluid,
                        state.closure, Field(grid_, {even}), state.potential},
                Lattice{state.coarse, state.clock.coarse_weight / config.grid.cell_volume(), twin_fluid_,
                        twin_closure_, Field(grid_, {even}), twin_potential_}},
      review_(reviews),
      collides_(physics.collisions().rate(background_.unit) > 0) {
  for (Lattice& lattice : lattices_) {
    solve_field(lattice);
    if (state.clock.lead == 0) lattice.potential = lattice.leading_potential;
  }
  state.potential.fill_halo();
}

Census::Events Markers::step(const control::Stride& stride, const control::Situation& now) {
  const auto scope = timers_.scope(Phase::migration);
  Clock& clock = state_.clock;
  if (drift_to_midpoint(migration_, clock, stride.dt)) {
    for (Lattice& lattice : lattices_) solve_field(lattice);
  }
  const double colliding = control::time_to_collide(now, stride.dt);
  clock.since_renewal = colliding > 0 ? 0 : clock.since_renewal + stride.dt;

  review_ = ExactSums(reviews);
  turn(stride.dt / 2, 0);
  const double supplied = kick(lattices_[0], stride.dt, colliding);
  kick(lattices_[1], stride.dt, colliding);
  turn(stride.dt / 2, 1);
  review_background();

  // For a snapshot the markers stop at the clock's time. Else that lies halfway between two solves.
  clock.lead = stride.arrives ? 0 : stride.dt / 2;
  migration_.drift_all(stride.dt / 2 + clock.lead);
  for (Lattice& lattice : lattices_) {
    lattice.potential = lattice.leading_potential;
    solve_field(lattice);
    double* phi = lattice.potential[0];
    const double* ahead = lattice.leading_potential[0];
    for (std::size_t at = 0; at < grid_.padded_size(); ++at)
      phi[at] = stride.arrives ? ahead[at] : (phi[at] + ahead[at]) / 2;
  }
  return {.counted = true, .supplied_energy = supplied};
}

/// Ions and B keep each marker's speed and volume, and so its deviation from a background that is isotropic.
void Markers::turn(double duration, int half) {
  if (!turns_velocities(config_)) return;
  const auto scope = timers_.scope(Phase::push);
  for (const Cell& cell : grid_.cells()) {
    Random random(config_.run.seed, 2 * state_.clock.step + half, cell.number, Purpose::resampling);
    for (Lattice& lattice : lattices_) {
      physics_.act_on_whole({cell, physics_.medium(cell), lattice.markers[cell.local], lattice.density,
                             state_.clock.time + half * duration, duration},
                            random);
    }
  }
}

/// The velocities' whole step. Collisions do not feel a change of frame, so they may follow the whole kick.
/// Returns the energy that came from outside.
double Markers::kick(Lattice& lattice, double dt, double colliding) {
  const bool own = &lattice == lattices_.data();
  const Clock& clock = state_.clock;
  weighting_.spread_force(lattice.leading_potential);
  if (colliding > 0) lattice.fluid.fill_halo();
  const double share = lattice.density / clock.mean_density;
  // Kicks at intervals answer a field as the plasma does, but for (ω Δt)²/12, whatever the shape of f.
  const double screening = 1 + square(physics_.field().plasma_frequency(clock.mean_density) * dt) / 12;
  double supplied = 0;
  Laps laps(timers_);
  for (const Cell& cell : grid_.cells()) {
    laps.next_turn();
    Particles& markers = lattice.markers[cell.local];
    auto impulse = weighting_.impulse(cell, dt / screening);
    Impulse outside{};
    physics_.add_impulse(cell, clock.time + dt / 2, dt, outside);
    for (int a = 0; a < 3; ++a) {
      impulse[a][0] += outside[a][0];
      for (int b = 0, term = 1; b < 3; ++b, term *= 3) impulse[a][term] += outside[a][1U << b];
      supplied +=
          outside[a][0] * (lattice.fluid[1 + a][cell.at] + lattice.fluid[0][cell.at] * impulse[a][0] / 2);
    }
    const BackgroundSums sums = kick_markers(markers, impulse, background_);
    if (own) {
      review_.add(mass, share * sums.mass);
      review_.add(background_squares, share * sums.background_squares);
      review_.add(deviation_squares, share * sums.deviation_squares);
      review_.add(whole_squares, share * sums.whole_squares);
    }
    if (clock.step % control::trim_interval == 0) markers.trim();
    laps.finished(Phase::push);

    if (colliding == 0) continue;
    const MarkerCell colliders = beside_maxwellian(lattice, cell, impulse);
    const Maxwellian& m = colliders.maxwellian;
    if (!(m.density > 0 && m.temperature > 0) || markers.empty()) continue;
    Random random(config_.run.seed, clock.step, cell.number, own ? Purpose::step : Purpose::renewal);
    CollisionTerm& collisions = physics_.collisions();
    const double covered = collisions.collide_markers(colliders, colliding, random);
    const double collided = std::min(1.0, collisions.rate(m) * collisions.traits().decay_share * colliding);
    if (own)
      review_.add(uncovered,
                  m.density / clock.mean_density * collided * control::hole_in(covered, markers.size()));
    laps.finished(Phase::collisions);
  }
  return supplied * config_.grid.cell_volume();
}

/// The cell's Maxwellian after the kick, and how it changes across the cell.
MarkerCell Markers::beside_maxwellian(Lattice& lattice, const Cell& cell,
                                      const std::array<Multiquadratic, 3>& impulse) {
  const auto at = [&](std::ptrdiff_t shift) {
    return maxwellian_of(read<5>(lattice.fluid, cell.at + shift));
  };
  MarkerCell result{lattice.markers[cell.local], background_, lattice.density, at(0), {}};
  Maxwellian& m = result.maxwellian;
  for (int b = 0, term = 1; b < grid_.dimensions(); ++b, term *= 3) {
    const Maxwellian below = at(-grid_.stride(b));
    const Maxwellian above = at(grid_.stride(b));
    MarkerCell::Change& change = result.change[b];
    change[0] = std::log(above.density / below.density) / 2;
    change[4] = std::log(above.temperature / below.temperature) / 2;
    for (int a = 0; a < 3; ++a)
      change[1 + a] = ((above.velocity[a] - below.velocity[a]) / 2 + impulse[a][term]) / m.thermal_speed();
    if (!std::ranges::all_of(change, [](double x) { return std::abs(x) < control::steepest_change; }))
      change = {};
  }
  for (int a = 0; a < 3; ++a) m.velocity[a] += impulse[a][0];
  return result;
}

/// Drops the background once it does harm: the markers then carry all of f.
void Markers::review_background() {
  review_.reduce(grid_.comm());
  Clock& clock = state_.clock;
  const auto cells = static_cast<double>(config_.grid.cell_count());
  clock.uncovered += review_[uncovered] / cells;
  const double share = lattices_[0].density / clock.mean_density;
  const control::BackgroundReview review{review_[mass] / cells - background_.density() / clock.mean_density,
                                         std::sqrt(share * review_[background_squares]) / cells,
                                         review_[deviation_squares], review_[whole_squares]};
  if (background_.populations.empty() || control::background_serves(review)) return;
  for (Lattice& lattice : lattices_) {
    for (Particles& markers : lattice.markers) absorb_background(markers, background_);
    lattice.offset = 0;
  }
  background_.populations.clear();
  state_.parameters = background_.list();
}

void Markers::solve_field(Lattice& lattice) {
  {
    const auto scope = timers_.scope(Phase::moments);
    const double mean_density = state_.clock.mean_density;
    ExactSums deposited(1);
    for (const Cell& cell : grid_.cells())
      deposited.add(0, weighting_.deposit(cell, lattice.markers[cell.local], lattice.density) / mean_density);
    deposited.reduce(grid_.comm());
    lattice.offset = mean_density * (1 - deposited[0] / static_cast<double>(config_.grid.cell_count())) -
                     background_.density();
    if (&lattice == lattices_.data() || collides_) measure(lattice);
  }
  const auto scope = timers_.scope(Phase::field);
  physics_.solve(weighting_.density(), lattice.leading_potential);
}

/// Each cell by its own markers: cheap, and enough for collisions and the totals.
void Markers::measure(Lattice& lattice) {
  for (const Cell& cell : grid_.cells()) {
    const Particles& markers = lattice.markers[cell.local];
    Maxwellian frame = background_.unit;
    if (background_.populations.empty() &&
        !markers.empty()) {  // so a cold stream loses no digits to its drift
      for (int a = 0; a < 3; ++a) frame.velocity[a] = markers.velocity(a)[0];
    }
    LowMoments moments = measure_low(markers, frame, lattice.density);
    for (const Gaussian& g : background_.populations) g.add_moments(frame, moments);
    const auto [m, deviation] = split_moments(moments, frame);
    Conserved conserved = conserved_of(m);
    conserved[0] = moments[0] + lattice.offset;
    write(conserved, lattice.fluid, cell.at);
    write(deviation.values, lattice.closure, cell.at);
  }
}

/// Splines make the moments far quieter. They ring beside a vacuum, though, and their one frame costs a cold
/// stream its digits: there a cell's own markers serve.
void Markers::observe(const Lattice& lattice, Observables& observables) {
  Maxwellian frame = background_.unit;
  for (int a = 0; a < grid_.dimensions(); ++a) {
    if (config_.grid.boundary[a] == Boundary::reflecting) frame.velocity[a] = 0;
  }
  const Field smooth = weighting_.moments(lattice.markers, frame, lattice.density);
  for (const Cell& cell : grid_.cells()) {
    LowMoments moments = read<13>(smooth, cell.at);
    for (const Gaussian& g : background_.populations) g.add_moments(frame, moments);
    auto [m, closure] = split_moments(moments, frame);
    m.density = moments[0] + lattice.offset;
    Maxwellian own = maxwellian_of(read<5>(lattice.fluid, cell.at));
    own.temperature = std::max(own.temperature, 0.0);
    if (!control::splines_serve(m, own, frame)) {
      m = own;
      closure = read_closure(lattice.closure, cell.at);
    }
    record(m, closure, cell.at, observables);
  }
}

void Markers::observe(Observables& observables) {
  const auto scope = timers_.scope(Phase::moments);
  Observables twin(grid_);
  measure(lattices_[1]);
  observe(lattices_[0], observables);
  observe(lattices_[1], twin);
  const double share = control::own_share_of_twin_power(config_);
  noise_ = {};
  for (const Cell& cell : grid_.cells()) {
    const Vec3 force = gradient(grid_, state_.potential[0] + cell.at);
    const Vec3 twin_force = gradient(grid_, twin_potential_[0] + cell.at);
    for (int a = 0; a < grid_.dimensions(); ++a) {
      noise_.electric_field += share * square(force[a] - twin_force[a]);
      noise_.heat_flux += share * square(observables.heat_flux[a][cell.at] - twin.heat_flux[a][cell.at]);
    }
  }
}

NoisePower Markers::noise() { return noise_; }

}  // namespace devia
