#include "devia/scheme/simulation.hpp"

#include <fmt/format.h>

#include <utility>

#include "devia/core/error.hpp"
#include "devia/grid/balance.hpp"
#include "devia/particles/redistribute.hpp"
#include "scheme/hdp.hpp"
#include "scheme/pic.hpp"
#include "scheme/start.hpp"
#include "scheme/weight.hpp"

namespace devia {
namespace {

/// The ranks' ranges are looked at every so many steps, if the busiest rank has this much more than the mean.
constexpr Count balance_interval = 4;
constexpr double tolerable_imbalance = 1.03;

/// Once the signed particles weigh this share of the plasma, they are as noisy as those of `pic`.
constexpr double paying_share = 0.7;

}  // namespace

struct Simulation::Parts {
  Parts(Config settings, MPI_Comm comm)
      : config(std::move(settings)),
        grid(std::make_unique<Grid>(config.grid, comm)),
        state(std::make_unique<State>(*grid)) {}

  void make_scheme();
  void balance();
  void advise();

  Config config;
  Timers timers;
  std::unique_ptr<Grid> grid;
  std::unique_ptr<State> state;
  std::unique_ptr<Scheme> scheme;
  Census census;
  std::vector<std::string> warnings;
  bool advised_method = false;
  bool advised_count = false;
  bool advised_basis = false;
};

void Simulation::Parts::make_scheme() {
  if (config.run.method == Method::hdp) {
    scheme = std::make_unique<Hdp>(config, *state, timers);
  } else {
    scheme = std::make_unique<Pic>(config, *state, timers);
  }
  census = take_census(config, *state);
}

void Simulation::Parts::balance() {
  if (!config.run.balance || state->clock.step % balance_interval != 1 ||
      census.peaks.rank_cost <= tolerable_imbalance * mean_rank_cost(census, *grid)) {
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
  grid = std::move(new_grid);
  make_scheme();
}

void Simulation::Parts::advise() {
  const Clock& clock = state->clock;
  const double share =
      static_cast<double>(census.signed_count()) * clock.weight /
      (clock.mean_density * config.grid.cell_volume() * static_cast<double>(config.grid.cell_count()));
  if (config.run.method == Method::hdp && share > paying_share && !std::exchange(advised_method, true)) {
    warnings.push_back(fmt::format(
        "at t = {:g} the plasma is far from Maxwellian: the signed particles weigh {:.0f} % of its mass, "
        "so they gain little. Try run.method = pic",
        clock.time, 100 * share));
  }
  const double per_cell =
      static_cast<double>(census.signed_count()) / static_cast<double>(config.grid.cell_count());
  if (per_cell > 3 * config.particles.per_cell && held_up_by_noise(config, census) &&
      !std::exchange(advised_count, true)) {
    warnings.push_back(fmt::format(
        "at t = {:g} noise alone keeps up {:.0f} signed particles a cell. Raise particles.per_cell",
        clock.time, per_cell));
  }
  const double long_step = config.collisions.model == CollisionModel::landau ? 8 : 2;  // in collision times
  if (config.run.method == Method::pic && census.peaks.collision_rate * clock.dt > long_step &&
      !std::exchange(advised_method, true)) {
    warnings.push_back(
        fmt::format("a step is {:.3g} collision times long, so pic has too much viscosity and conduction. "
                    "Try run.method = hdp, or a shorter time.step",
                    census.peaks.collision_rate * clock.dt));
  }
  if (census.events.blurred_cells > 0 && !std::exchange(advised_basis, true)) {
    warnings.push_back(
        fmt::format("at t = {:g} resampling erased structure of f in {} cells: it is too fine for this "
                    "resampling.basis. Try resampling.basis = auto",
                    clock.time, census.events.blurred_cells));
  }
}

Simulation::Simulation(const Config& config, MPI_Comm comm) : parts_(std::make_unique<Parts>(config, comm)) {
  const auto scope = parts_->timers.scope(Phase::setup);
  State& state = *parts_->state;
  const Outlook outlook = start_fluid(config, state);
  check_step(config, take_census(config, state).peaks);
  start_particles(config, outlook, state);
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
  const Stride stride = next_stride(clock, target, longest_step(p.config, p.census.peaks));
  Census::Events events = p.scheme->step(stride, p.census);
  ++clock.step;
  clock.dt = stride.dt;
  clock.time = stride.arrives ? target : clock.time + stride.dt;

  const auto scope = p.timers.scope(Phase::census);
  events.flags = flags;
  p.census = take_census(p.config, *p.state, events);
  clock.resampled_cells = p.census.events.resampled_cells;
  clock.particle_steps += p.census.signed_count() + p.census.totals.coarse;
  if (p.census.events.bad_cell != Census::no_cell) {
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
