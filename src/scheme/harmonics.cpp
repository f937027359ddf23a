#include "scheme/harmonics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "harmonics/spectrum.hpp"
#include "harmonics/truncation.hpp"

namespace devia {
namespace {

using harmonics::Extremes;
using harmonics::Resolution;
using harmonics::Site;
namespace plasma = harmonics::plasma;

constexpr int review_interval = 8;  ///< in steps, of the degree
/// The field terms lag by a share of a step. Where that would show, at the start and in an output, a sweep
/// repeats them.
constexpr int settling_rounds = 4;
/// Conduction is wary for so many steps after the start, and after a strain above this.
constexpr int wary_steps = 16;
constexpr double safe_strain = 0.05;

std::vector<Medium> media_of(const Physics& physics, const Grid& grid) {
  std::vector<Medium> media;
  for (const Cell& cell : grid.cells()) media.push_back(physics.medium(cell));
  return media;
}

using Maxima = decltype(Census::Events::maxima);

Maxima maxima_of(const Extremes& own, bool cooled, double strain) {
  return {-own.coldest, own.hottest, -own.gyrating,    own.roughness,
          own.field,    own.heating, cooled ? 1.0 : 0, strain};
}

Extremes extremes_of(const Maxima& most) { return {-most[0], most[1], -most[2], most[3], most[4], most[5]}; }

}  // namespace

Census::Events Harmonics::step(const control::Stride& stride, const control::Situation& /*now*/) {
  Clock& clock = state_.clock;
  const double dt = stride.dt;
  const double gauss = dt * std::numbers::inv_sqrt3 / 2;
  Census::Events events{.counted = true};

  review_degree();
  advance_odd(dt / 2 - clock.lead, clock.step == 0);
  events.supplied_energy += heat(clock.time + dt / 2 - gauss, dt / 2);
  advance_even(dt, clock.step == 0);
  events.supplied_energy += heat(clock.time + dt / 2 + gauss, dt / 2);
  clock.lead = stride.arrives ? 0 : -dt / 2;
  events.maxima = maxima_of(own_extremes(), std::exchange(cooled_, false), conduction_.strain());
  if (stride.arrives) advance_odd(dt / 2, true);

  for (const Cell& cell : grid_.cells()) {
    if (!(state_.fluid[4][cell.at] > 0)) events.bad_cell = std::min(events.bad_cell, cell.number);
  }
  return events;
}

void Harmonics::advance_odd(double dt, bool settle) {
  if (std::exchange(corners_are_stale_, false)) {
    const auto scope = timers_.scope(Phase::fluid);
    surroundings_.fill_corners(state_.fluid, stagger_);
    tabulate_maxwellians(basis_.speeds, surroundings_.centres, maxwellians_);
  }
  sweep(Site::corner, dt, settle);
}

/// The heat flux of the odd degrees sets T, and f − M takes the rest.
void Harmonics::advance_even(double dt, bool settle) {
  const auto scope = timers_.scope(Phase::fluid);
  Field& centres = surroundings_.centres;
  std::copy_n(centres[plasma::temperature], grid_.padded_size(), centres[plasma::earlier_temperature]);
  if (!config_.source.hold_temperature) {
    held_back_ |= conduction_.advance(surroundings_.corners, stagger_, dt, resolution_.floor,
                                      state_.clock.step < wary_until_, state_.fluid);
    note_energy();
  }
  for (int a = 0; a < basis_.directions.axes(); ++a)
    stagger_.mean(state_.spectrum[basis_.field_component(a)], Site::centre, centres[plasma::field + a]);
  sweep(Site::centre, dt, settle);
  const auto exchanging = timers_.scope(Phase::migration);
  fill_halo(basis_, state_.spectrum);
}

void Harmonics::sweep(Site site, double dt, bool settle) {
  const auto scope = timers_.scope(Phase::collisions);
  const bool magnetised = basis_.directions.symmetry != harmonics::Symmetry::axial &&
                          !std::ranges::all_of(config_.field.magnetic, &Expression::is_zero);
  harmonics::run({site, dt, settle ? settling_rounds : 1, magnetised, basis_, stagger_.stencil, maxwellians_,
                  site == Site::corner ? surroundings_.corners : surroundings_.centres, state_.spectrum},
                 memory_);
}

/// With the power at `time`. Returns the energy that this rank's cells get.
double Harmonics::heat(double time, double duration) {
  if (config_.source.heating.is_zero() || config_.source.hold_temperature) return 0;
  const auto scope = timers_.scope(Phase::fluid);
  long double supplied = 0;
  heating_rate_ = 0;
  for (const Cell& cell : grid_.cells()) {
    const double power = physics_.heating(cell, time);
    double& energy = state_.fluid[4][cell.at];
    energy += power * duration;
    supplied += power * duration;
    heating_rate_ = std::max(heating_rate_, std::abs(power / energy));
    cooled_ |= power < 0;
  }
  note_energy();
  return static_cast<double>(supplied) * config_.grid.cell_volume();
}

void Harmonics::note_energy() {
  grid_.fill_halo(state_.fluid[4], std::array{even});
  surroundings_.set_temperature(state_.fluid);
  corners_are_stale_ = true;
}

/// A flux that has died away, or is round-off, does not ask for more degrees.
void Harmonics::review_degree() {
  const Clock& clock = state_.clock;
  if (resolution_.degree >= harmonics::highest_degree(config_)) return;
  if (!config_.harmonics.degree && clock.step % review_interval != review_interval / 2) return;
  const auto scope = timers_.scope(Phase::moments);
  Resolution next = resolution_;
  if (config_.harmonics.degree) {
    next.degree = *config_.harmonics.degree;
  } else {
    const auto [flux, error] = truncation_of(basis_, state_.spectrum);
    const double round_off = 1e-11 * clock.mean_density * std::pow(next.last.hottest, 1.5) *
                             std::sqrt(static_cast<double>(config_.grid.cell_count()));
    next.strongest_flux = std::max(next.strongest_flux, flux);
    next.degree = harmonics::next_degree(config_, next.degree,
                                         error / std::max({flux, next.strongest_flux / 4, round_off}));
  }
  if (next.degree > resolution_.degree) next.rises.push_back({clock.time, next.degree});
  adopt(next);
}

Extremes Harmonics::own_extremes() const {
  const auto scope = timers_.scope(Phase::moments);
  Extremes own = surroundings_.extremes(state_.fluid);
  own.heating = heating_rate_;
  for (const Cell& cell : grid_.cells()) {
    double field = 0;
    for (int a = 0; a < basis_.directions.axes(); ++a)
      field += square(state_.spectrum[basis_.field_component(a)][cell.at]);
    own.field = std::max(own.field, field);
  }
  own.field = std::sqrt(own.field);
  return own;
}

/// The speeds follow the plasma.
void Harmonics::heed(Census& census) {
  const auto scope = timers_.scope(Phase::moments);
  const Extremes all = extremes_of(census.events.maxima);
  if (!(all.coldest > 0 && std::isfinite(all.hottest))) return;  // the census stops the run
  Resolution next = follow(config_, resolution_, all);
  const bool cooled = census.events.maxima[6] > 0;
  if (cooled || census.events.maxima[7] > safe_strain) wary_until_ = state_.clock.step + wary_steps;
  if (cooled) next.floor = std::min(next.floor, all.coldest / 2);
  adopt(next);
  census.limits = physics_.step_limits(census.peaks, Method::harmonics);
  limit_step(config_, resolution_, census.limits);
  if (harmonics::has_run_away(config_, resolution_)) {
    throw RunError(fmt::format(
        "at t = {} the field has run away beside a jump that is too steep for the cells. Smooth the "
        "initial profiles over a few cells, or try run.method = hdp",
        config_.units.text(Quantity::time, state_.clock.time)));
  }
}

void Harmonics::adopt(const Resolution& resolution) {
  const Resolution old = std::exchange(resolution_, resolution);
  state_.parameters = resolution.list();
  const double sharpness = std::exchange(stagger_.stencil, stencil_for(resolution.last)).sharpness;
  corners_are_stale_ |= sharpness != stagger_.stencil.sharpness;
  if (old.degree == resolution.degree && old.top == resolution.top && old.scale == resolution.scale) return;
  const harmonics::Basis before = std::exchange(basis_, resolution.make_basis());
  maxwellians_ = Field(grid_, {});
  state_.spectrum = carry_over(state_.spectrum, before, basis_);
  maxwellians_ = Field(grid_, std::vector<unsigned>(resolution.speeds, even));
  corners_are_stale_ = true;
}

Resolution Harmonics::first_resolution(const Config& config, const Physics& physics, const State& state) {
  const Grid& grid = state.fluid.grid();
  Extremes own = harmonics::Surroundings(config, state.fluid, media_of(physics, grid)).extremes(state.fluid);
  for (const Cell& cell : grid.cells()) {
    const double* energy = state.fluid[4] + cell.at;
    const Vec3 force = gradient(grid, energy);
    own.field = std::max(own.field, std::sqrt(dot(force, force)) / (1.5 * state.fluid[0][cell.at]));
    own.heating = std::max(own.heating, std::abs(physics.heating(cell, 0) / *energy));
  }
  Maxima most = maxima_of(own, false, 0);
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, most.data(), most.size(), MPI_DOUBLE, MPI_MAX, grid.comm()));
  return harmonics::first_resolution(config, extremes_of(most));
}

Harmonics::Harmonics(const Config& config, Physics& physics, State& state, Timers& timers)
    : config_(config),
      physics_(physics),
      grid_(state.fluid.grid()),
      state_(state),
      timers_(timers),
      resolution_(Resolution::from(state.parameters)),
      basis_(resolution_.make_basis()),
      surroundings_(config, state.fluid, media_of(physics, grid_)),
      stagger_(grid_),
      conduction_(grid_),
      maxwellians_(grid_, std::vector<unsigned>(resolution_.speeds, even)) {
  wary_until_ = state.clock.step + wary_steps;
  stagger_.stencil = stencil_for(resolution_.last);
  note_energy();
  if (state.spectrum.components() == 0) start();
  if (state.spectrum.components() != basis_.components())
    throw InputError("run.method: the state to go on from has other harmonics than this deck needs");
  fill_halo(basis_, state.spectrum);
}

/// f = M, and so n E = −∇p.
void Harmonics::start() {
  state_.spectrum = empty_spectrum(grid_, basis_);
  surroundings_.fill_corners(state_.fluid, stagger_);
  Field slope(grid_, {even});
  for (int a = 0; a < grid_.dimensions(); ++a) {
    stagger_.derivative(a, state_.fluid[4], Site::corner, slope[0]);
    reach_of(grid_, Site::corner).for_each([&](const Index3& corner) {
      const std::ptrdiff_t at = harmonics::place_of(grid_, corner);
      state_.spectrum[basis_.field_component(a)][at] =
          0 - slope[0][at] / (1.5 * surroundings_.corners[plasma::density][at]);
    });
  }
}

void Harmonics::observe(Observables& observables) {
  Field at_corners(grid_, {even});
  for (int a = 0; a < basis_.directions.axes(); ++a) {
    heat_flux(basis_, state_.spectrum, a, at_corners[0]);
    stagger_.mean(at_corners[0], Site::centre, observables.heat_flux[a]);
    stagger_.mean(state_.spectrum[basis_.field_component(a)], Site::centre, observables.electric_field[a]);
  }
  signal_ = {};
  for (const Cell& cell : grid_.cells()) {
    observables.density[0][cell.at] = state_.fluid[0][cell.at];
    observables.temperature[0][cell.at] = surroundings_.centres[plasma::temperature][cell.at];
    int component = 0;
    for (int i = 0; i < 3; ++i) {
      for (int j = i; j < 3; ++j)
        observables.stress[component++][cell.at] = stress(basis_, state_.spectrum, cell.at, i, j);
    }
    for (int a = 0; a < grid_.dimensions(); ++a) {
      signal_.heat_flux += square(observables.heat_flux[a][cell.at]);
      signal_.electric_field += square(observables.electric_field[a][cell.at]);
    }
  }
}

/// Rough: Scouts do better.
NoisePower Harmonics::noise() {
  const auto [flux, error] = truncation_of(basis_, state_.spectrum);
  const double share = flux > 0 ? square(error / flux) : 0;
  return {share * signal_.electric_field, share * signal_.heat_flux};
}

std::vector<control::Advice> Harmonics::advice() const {
  if (!held_back_) return {};
  return {{"steep",
           fmt::format("at t = {} the temperature is too steep for the cells, and undershoots beside its "
                       "jump. Smooth the profile, or raise grid.cells",
                       config_.units.text(Quantity::time, state_.clock.time))}};
}

}  // namespace devia
