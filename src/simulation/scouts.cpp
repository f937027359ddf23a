#include "simulation/scouts.hpp"

#include <algorithm>
#include <cmath>

#include "devia/core/error.hpp"
#include "scheme/harmonics.hpp"
#include "start/start.hpp"

namespace devia {
namespace {

/// By dimensions: the factor by which a scout has fewer cells along an axis, and the range of their count.
struct Coarsening {
  int factor;
  int fewest;
  int most;
};
constexpr std::array<Coarsening, 3> coarsenings{{{3, 24, 256}, {3, 16, 48}, {4, 10, 16}}};
constexpr double share_of_speeds = 0.7;

Config scaled_down(Config config, int degree) {
  const auto [factor, fewest, most] = coarsenings.at(config.grid.dimensions - 1);
  for (int& cells : config.grid.cells) cells = std::min(cells, std::clamp(cells / factor, fewest, most));
  config.harmonics = {.degree = degree, .speeds = std::nullopt};
  config.time.step.reset();
  return config;
}

}  // namespace

class Scouts::Scout {
 public:
  Scout(const Config& run, int first_degree, int extra_degrees)
      : extra_degrees_(extra_degrees),
        config_(scaled_down(run, first_degree + extra_degrees)),
        grid_(config_.grid, MPI_COMM_SELF),
        physics_(config_, grid_),
        state_(grid_) {
    start_fluid(config_, physics_, state_);
    harmonics::Resolution resolution = harmonics::Resolution::from(state_.parameters);
    resolution.speeds = std::max(10, static_cast<int>(share_of_speeds * resolution.speeds));
    state_.parameters = resolution.list();
    scheme_.emplace(config_, physics_, state_, timers_);
  }

  /// Its degree rises when the run's did. It is lost if it needs far more `steps` than the run has taken.
  Observables follow(const harmonics::Resolution& run, double time, Count steps) {
    most_steps_ = 2 * steps + 100;
    for (; rises_ < run.rises.size(); ++rises_) {
      advance_to(run.rises[rises_].time);
      config_.harmonics.degree = run.rises[rises_].degree + extra_degrees_;
    }
    advance_to(time);
    Observables observables(grid_);
    scheme_->observe(observables);
    return observables;
  }

 private:
  void advance_to(double target) {
    Clock& clock = state_.clock;
    while (clock.time < target) {
      Census census = take_census(config_, physics_, state_);
      const control::Situation now{config_, physics_.collisions().traits(), census, clock};
      const control::Stride stride = control::next_stride(clock, target, longest_step(now));
      census.events = scheme_->step(stride, now);
      if (census.events.bad_cell != Census::no_cell || clock.step > most_steps_)
        throw RunError("a scout is lost");
      scheme_->heed(census);
      ++clock.step;
      clock.dt = stride.dt;
      clock.time = stride.arrives ? target : clock.time + stride.dt;
    }
  }

  int extra_degrees_;
  Count most_steps_ = 0;
  Config config_;
  Grid grid_;
  Physics physics_;
  State state_;
  Timers timers_;
  std::optional<Harmonics> scheme_;
  std::size_t rises_ = 1;  ///< of the run's that it has followed; the first is the start
};

Scouts::Scouts(const Config& config) : config_(config) {}

Scouts::~Scouts() = default;

std::optional<NoisePower> Scouts::error_power(const State& state) {
  if (state.clock.step == 0) return NoisePower{};
  if (lost_) return std::nullopt;
  const harmonics::Resolution run = harmonics::Resolution::from(state.parameters);
  try {
    if (!alike_) {
      alike_ = std::make_unique<Scout>(config_, run.rises.front().degree, 0);
      higher_ = std::make_unique<Scout>(config_, run.rises.front().degree, 2);
    }
    const Observables alike = alike_->follow(run, state.clock.time, state.clock.step);
    const Observables higher = higher_->follow(run, state.clock.time, state.clock.step);
    const Grid& grid = alike.density.grid();
    const double share =
        static_cast<double>(state.fluid.grid().cells().size()) / static_cast<double>(grid.cells().size());
    NoisePower power;
    for (const Cell& cell : grid.cells()) {
      for (int a = 0; a < grid.dimensions(); ++a) {
        power.electric_field +=
            share * square(alike.electric_field[a][cell.at] - higher.electric_field[a][cell.at]);
        power.heat_flux += share * square(alike.heat_flux[a][cell.at] - higher.heat_flux[a][cell.at]);
      }
    }
    return power;
  } catch (const Error&) {
    lost_ = true;
    return std::nullopt;
  }
}

}  // namespace devia
