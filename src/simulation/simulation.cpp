#include "devia/scheme/simulation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>
#include <utility>

#include "control/advice.hpp"
#include "control/constants.hpp"
#include "devia/core/error.hpp"
#include "devia/grid/balance.hpp"
#include "devia/particles/redistribute.hpp"
#include "scheme/handover.hpp"
#include "scheme/harmonics.hpp"
#include "scheme/hdp.hpp"
#include "scheme/markers.hpp"
#include "scheme/pic.hpp"
#include "simulation/local_flux.hpp"
#include "simulation/noise_tally.hpp"
#include "simulation/scouts.hpp"
#include "start/start.hpp"

namespace devia {

struct Simulation::Parts {
  Parts(Config settings, MPI_Comm comm)
      : given(std::move(settings)),
        config(given),
        grid(std::make_unique<Grid>(config.grid, comm)),
        physics(std::make_unique<Physics>(config, *grid)),
        state(std::make_unique<State>(*grid)) {}

  control::Situation now() const { return {config, physics->collisions().traits(), census, state->clock}; }
  bool is_automatic() const { return given.run.method == Method::automatic; }
  void make_scheme();
  void balance();
  void change_method(const control::Choice& choice);
  bool try_step(double target, unsigned flags);
  void advise();
  NoisePower noise();

  const Config given;
  Config config;  ///< with the method in use
  Timers timers;
  std::unique_ptr<Grid> grid;
  std::unique_ptr<Physics> physics;
  std::unique_ptr<State> state;
  std::unique_ptr<Scheme> scheme;
  Census census;
  Totals first;  ///< when this submission began
  std::vector<std::string> warnings;
  std::vector<std::string> news;
  std::set<std::string> advised;
  harmonics::LocalLimit local_limit;
  Scouts scouts{config};
  Count next_balance = 1;  ///< the first step that may weigh up a new one
  int balance_pause = control::balance_interval;
};

void Simulation::Parts::make_scheme() {
  config.run.method = state->clock.method;
  if (config.run.method == Method::hdp) {
    scheme = std::make_unique<Hdp>(config, *physics, *state, timers);
  } else if (config.run.method == Method::markers) {
    scheme = std::make_unique<Markers>(config, *physics, *state, timers);
  } else if (config.run.method == Method::harmonics) {
    scheme = std::make_unique<Harmonics>(config, *physics, *state, timers);
  } else {
    scheme = std::make_unique<Pic>(config, *physics, *state, timers);
  }
  census = take_census(config, *physics, *state);
}

void Simulation::Parts::balance() {
  if (config.run.method == Method::harmonics) return;  // all its cells cost the same
  if (!config.run.balance || state->clock.step < next_balance ||
      census.peaks.rank_cost <= control::tolerable_imbalance * mean_rank_cost(census, *grid)) {
    return;
  }
  const auto scope = timers.scope(Phase::balance);
  std::vector<double> cost;
  for (const Cell& cell : grid->cells()) cost.push_back(cost_of(*state, cell));
  const auto ownership = balanced_ownership(*grid, cost);
  balance_pause =
      ownership ? control::balance_interval : std::min(2 * balance_pause, control::longest_balance_pause);
  next_balance = state->clock.step + balance_pause;
  if (!ownership) return;

  scheme.reset();
  auto new_grid = std::make_unique<Grid>(config.grid, grid->comm(), *ownership);
  auto new_state = std::make_unique<State>(*new_grid);
  new_state->clock = state->clock;
  new_state->parameters = state->parameters;
  new_state->tallies = state->tallies;
  new_state->spectrum = Field(*new_grid, state->spectrum.parities());
  std::vector<const Field*> fields;
  State::for_each_field(*state, [&](auto /*name*/, const Field& field) { fields.push_back(&field); });
  auto old = fields.begin();
  State::for_each_field(*new_state, [&](auto /*name*/, Field& field) {
    if (field.components() > 0) redistribute(**old, field);
    ++old;
  });
  redistribute(*grid, state->particles, *new_grid, new_state->particles);
  redistribute(*grid, state->coarse, *new_grid, new_state->coarse);
  state = std::move(new_state);
  physics = std::make_unique<Physics>(config, *new_grid);
  grid = std::move(new_grid);
  make_scheme();
}

void Simulation::Parts::change_method(const control::Choice& choice) {
  const auto scope = timers.scope(Phase::resampling);
  scheme.reset();
  config.run.method = choice.method;
  hand_over(config, *physics, *state, timers);
  state->clock.collision_lead = 0;
  state->clock.disturbed_share = 1;
  make_scheme();
  news.push_back(fmt::format("At t = {:g} the method changes to {}: {}.", state->clock.time,
                             name_of(choice.method), choice.reason));
}

/// Returns false if the fluid has turned negative and another method may take over. It is then as it was
/// before.
bool Simulation::Parts::try_step(double target, unsigned flags) {
  Clock& clock = state->clock;
  const control::Stride stride = control::next_stride(clock, target, longest_step(now()));
  std::optional<Field> fluid_before;
  if (is_automatic() && clock.method == Method::hdp && refusal(config, Method::pic).empty())
    fluid_before = state->fluid;
  const double collisions = census.peaks.collision_rate * stride.dt;
  Census::Events events = scheme->step(stride, now());
  const Clock before = clock;
  ++clock.step;
  clock.dt = stride.dt;
  clock.time = stride.arrives ? target : clock.time + stride.dt;

  const auto scope = timers.scope(Phase::census);
  events.flags = flags;
  census = take_census(config, *physics, *state, events);
  scheme->heed(census);
  clock.resampled_cells = census.events.resampled_cells;
  clock.supplied_energy = census.totals.supplied_energy;
  clock.collisions += collisions;
  clock.particle_steps += census.signed_count() + census.totals.coarse;
  if (census.events.bad_cell == Census::no_cell) return true;

  physics->check();
  physics->blame(census.events.bad_cell, before.time, clock.time);
  if (fluid_before) {
    clock = before;
    state->fluid = *fluid_before;
    physics->solve(state->fluid, state->potential);
    return false;
  }
  const bool harmonics = clock.method == Method::harmonics;
  const char* other = !is_automatic()                        ? "auto"
                      : refusal(config, Method::pic).empty() ? "pic"
                                                             : "harmonics, with collisions";
  const Index3 cell = config.grid.cell(census.events.bad_cell);
  throw RunError(fmt::format(
      "step {} (t = {:g}), cell ({}): the density or the temperature has turned negative or non-finite. "
      "Try {}, a shorter time.step, or run.method = {}",
      clock.step, clock.time, fmt::join(cell.begin(), cell.begin() + config.grid.dimensions, ", "),
      harmonics ? "more cells" : "more particles or cells", harmonics ? "hdp" : other));
}

void Simulation::Parts::advise() {
  for (const auto& list : {control::advise(now(), first), scheme->advice()}) {
    for (const control::Advice& advice : list) {
      if (advised.insert(advice.topic).second) warnings.push_back(advice.text);
    }
  }
}

NoisePower Simulation::Parts::noise() {
  if (config.run.method != Method::harmonics) return scheme->noise();
  const auto scope = timers.scope(Phase::census);
  const std::optional<NoisePower> measured = scouts.error_power(*state);
  return measured ? *measured : scheme->noise();
}

Simulation::Simulation(const Config& config, MPI_Comm comm) : parts_(std::make_unique<Parts>(config, comm)) {
  Parts& p = *parts_;
  const auto scope = p.timers.scope(Phase::setup);
  const Plan plan = start_fluid(config, *p.physics, *p.state);
  p.config.run.method = plan.config.run.method;
  p.warnings = plan.warnings;
  p.census = take_census(p.config, *p.physics, *p.state);
  check_step(p.now());
  start_particles(plan, *p.physics, *p.state);
  p.make_scheme();
  p.first = p.census.totals;
}

Simulation::Simulation(const Config& config, MPI_Comm comm,
                       const std::function<void(const Grid&, State&)>& restore)
    : parts_(std::make_unique<Parts>(config, comm)) {
  Parts& p = *parts_;
  const auto scope = p.timers.scope(Phase::setup);
  restore(*p.grid, *p.state);
  if (!p.is_automatic()) p.state->clock.method = config.run.method;
  p.make_scheme();
  p.first = p.census.totals;
}

Simulation::~Simulation() = default;

unsigned Simulation::step(double target, unsigned flags) {
  Parts& p = *parts_;
  if (!(target > time()))
    throw InputError(fmt::format("cannot step to t = {:g} from t = {:g}", target, time()));
  p.balance();
  const auto choice = p.is_automatic() ? change_of_method(p.now()) : std::nullopt;
  if (choice && refusal(p.config, choice->method).empty()) p.change_method(*choice);
  while (!p.try_step(target, flags))
    p.change_method({Method::pic, "the fluid can no longer hold a temperature"});
  p.advise();
  return p.census.events.flags;
}

void Simulation::advance_to(double target) {
  while (time() < target) step(target);
}

Observables Simulation::observe() {
  Observables observables(grid());
  parts_->scheme->observe(observables);
  for (const Cell& cell : grid().cells()) {
    const Vec3 force = gradient(grid(), state().potential[0] + cell.at);
    for (int a = 0; a < 3; ++a) observables.electric_field[a][cell.at] -= force[a];
  }
  if (config().ions.charge) add_local_flux(config(), *parts_->physics, parts_->local_limit, observables);
  tally_noise(observables, parts_->noise(), *parts_->state);
  return observables;
}

const Totals& Simulation::totals() const { return parts_->census.totals; }
const Grid& Simulation::grid() const { return *parts_->grid; }
const State& Simulation::state() const { return *parts_->state; }
const Config& Simulation::config() const { return parts_->given; }
Noise Simulation::noise() const { return noise_of(state()); }
std::vector<std::string> Simulation::take_news() { return std::exchange(parts_->news, {}); }
Timers& Simulation::timers() { return parts_->timers; }
std::vector<std::string> Simulation::take_warnings() { return std::exchange(parts_->warnings, {}); }

}  // namespace devia
