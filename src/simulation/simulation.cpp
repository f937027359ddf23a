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
#include "scheme/hdp.hpp"
#include "scheme/pic.hpp"
#include "start/start.hpp"

namespace devia {

struct Simulation::Parts {
  Parts(Config settings, MPI_Comm comm)
      : config(std::move(settings)),
        grid(std::make_unique<Grid>(config.grid, comm)),
        physics(std::make_unique<Physics>(config, *grid)),
        state(std::make_unique<State>(*grid)) {}

  control::Situation now() const { return {config, physics->collisions().traits(), census, state->clock}; }
  void make_scheme();
  void balance();
  void advise();

  Config config;
  Timers timers;
  std::unique_ptr<Grid> grid;
  std::unique_ptr<Physics> physics;
  std::unique_ptr<State> state;
  std::unique_ptr<Scheme> scheme;
  Census census;
  std::vector<std::string> warnings;
  std::set<std::string> advised;
};

void Simulation::Parts::make_scheme() {
  if (config.run.method == Method::hdp) {
    scheme = std::make_unique<Hdp>(config, *physics, *state, timers);
  } else {
    scheme = std::make_unique<Pic>(config, *physics, *state, timers);
  }
  census = take_census(config, *physics, *state);
}

void Simulation::Parts::balance() {
  if (!config.run.balance || state->clock.step % control::balance_interval != 1 ||
      census.peaks.rank_cost <= control::tolerable_imbalance * mean_rank_cost(census, *grid)) {
    return;
  }
  const auto scope = timers.scope(Phase::balance);
  std::vector<double> cost;
  for (const Cell& cell : grid->cells()) cost.push_back(cost_of(*state, cell));
  const auto ownership = balanced_ownership(*grid, cost);
  if (!ownership) return;

  scheme.reset();
  auto new_grid = std::make_unique<Grid>(config.grid, grid->comm(), *ownership);
  auto new_state = std::make_unique<State>(*new_grid);
  new_state->clock = state->clock;
  std::vector<const Field*> fields;
  State::for_each_field(*state, [&](auto /*name*/, const Field& field) { fields.push_back(&field); });
  auto old = fields.begin();
  State::for_each_field(*new_state, [&](auto /*name*/, Field& field) { redistribute(**old++, field); });
  redistribute(*grid, state->particles, *new_grid, new_state->particles);
  redistribute(*grid, state->coarse, *new_grid, new_state->coarse);
  state = std::move(new_state);
  physics = std::make_unique<Physics>(config, *new_grid);
  grid = std::move(new_grid);
  make_scheme();
}

void Simulation::Parts::advise() {
  for (control::Advice& advice : control::advise(now())) {
    if (advised.insert(advice.topic).second) warnings.push_back(std::move(advice.text));
  }
}

Simulation::Simulation(const Config& config, MPI_Comm comm) : parts_(std::make_unique<Parts>(config, comm)) {
  const auto scope = parts_->timers.scope(Phase::setup);
  Parts& p = *parts_;
  const Outlook outlook = start_fluid(p.config, *p.physics, *p.state);
  p.census = take_census(p.config, *p.physics, *p.state);
  check_step(p.now());
  start_particles(p.config, *p.physics, outlook, *p.state);
  parts_->make_scheme();
}

Simulation::Simulation(const Config& config, MPI_Comm comm,
                       const std::function<void(const Grid&, State&)>& restore)
    : parts_(std::make_unique<Parts>(config, comm)) {
  const auto scope = parts_->timers.scope(Phase::setup);
  restore(*parts_->grid, *parts_->state);
  parts_->make_scheme();
}

Simulation::~Simulation() = default;

unsigned Simulation::step(double target, unsigned flags) {
  Parts& p = *parts_;
  if (!(target > time()))
    throw InputError(fmt::format("cannot step to t = {:g} from t = {:g}", target, time()));
  p.balance();

  Clock& clock = p.state->clock;
  const control::Stride stride = control::next_stride(clock, target, longest_step(p.now()));
  Census::Events events = p.scheme->step(stride, p.now());
  ++clock.step;
  clock.dt = stride.dt;
  clock.time = stride.arrives ? target : clock.time + stride.dt;

  const auto scope = p.timers.scope(Phase::census);
  events.flags = flags;
  p.census = take_census(p.config, *p.physics, *p.state, events);
  clock.resampled_cells = p.census.events.resampled_cells;
  clock.supplied_energy = p.census.totals.supplied_energy;
  clock.particle_steps += p.census.signed_count() + p.census.totals.coarse;
  if (p.census.events.bad_cell != Census::no_cell) {
    p.physics->check();
    const Index3 cell = p.config.grid.cell(p.census.events.bad_cell);
    throw RunError(fmt::format(
        "step {} (t = {:g}), cell ({}): the density or the temperature has turned negative or non-finite. "
        "Try more "
        "particles, a shorter time.step, or run.method = pic",
        clock.step, clock.time, fmt::join(cell.begin(), cell.begin() + p.config.grid.dimensions, ", ")));
  }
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
    write<3>({0 - force[0], 0 - force[1], 0 - force[2]}, observables.electric_field, cell.at);
  }
  return observables;
}

const Totals& Simulation::totals() const { return parts_->census.totals; }
const Grid& Simulation::grid() const { return *parts_->grid; }
const State& Simulation::state() const { return *parts_->state; }
const Config& Simulation::config() const { return parts_->config; }
Timers& Simulation::timers() { return parts_->timers; }
std::vector<std::string> Simulation::take_warnings() { return std::exchange(parts_->warnings, {}); }

}  // namespace devia
