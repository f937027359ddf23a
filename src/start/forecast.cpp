#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "control/constants.hpp"
#include "control/partners.hpp"
#include "control/time_step.hpp"
#include "devia/core/error.hpp"
#include "devia/scheme/simulation.hpp"
#include "harmonics/resolution.hpp"
#include "start/start.hpp"

namespace devia {
namespace {

/// By the halo.
double padding_of(const Box& box) {
  double padding = 1;
  for (int a = 0; a < box.dimensions; ++a) padding *= 1 + 2.0 * Grid::halo / box.cells[a];
  return padding;
}

}  // namespace

double bytes_per_cell(const Config& config) {
  const Box& box = config.grid;
  const Method method = config.run.method;
  const double numbers = method == Method::pic ? 80 + (1 << box.dimensions)
                         : method == Method::markers
                             ? 110 + (1 + box.dimensions) * std::pow(3, box.dimensions)
                             : 120;
  const double slack = 4 * Particles::slack * sizeof(float) * (3 + box.dimensions);
  const double solver = config.field.solver == FieldSolver::multigrid ? 200 : 0;
  return solver + sizeof(double) * numbers * padding_of(box) + sizeof(Cell) + 2 * sizeof(Particles) + slack;
}

Forecast forecast(const Config& given, MPI_Comm comm) {
  const Grid grid(given.grid, comm);
  State state(grid);
  Physics physics(given, grid);
  const Plan plan = start_fluid(given, physics, state);
  const Config& config = plan.config;
  const Census census = take_census(config, physics, state);
  const control::Situation now{config, physics.collisions().traits(), census, state.clock};
  check_step(now);

  if (config.run.method == Method::pic && plan.mass() < state.clock.weight) {
    throw InputError(fmt::format("{}: {:g} is more than the whole plasma's mass, {:g}",
                                 config.where("particles.weight"), state.clock.weight, plan.mass()));
  }

  Forecast result;
  result.method = config.run.method;
  result.reason = plan.reason;
  result.warnings = plan.warnings;
  result.step = std::min(longest_step(now), config.output.interval);
  if (config.run.method == Method::harmonics) {
    const double numbers = numbers_per_cell(harmonics::Resolution::from(state.parameters));
    result.bytes = (bytes_per_cell(config) + sizeof(double) * numbers * padding_of(config.grid)) *
                   static_cast<double>(config.grid.cell_count());
    return result;
  }
  result.weight = state.clock.weight;
  result.particles = plan.mass() / result.weight;
  if (config.run.method == Method::hdp) {
    if (!config.particles.weight && now.collisions.absorption_rate == 0)
      result.particles =
          std::max(result.particles, control::noise_floor * now.cells() *
                                         (config.particles.fluid_switch ? state.clock.disturbed_share : 1));
    if (always_needs_partners(now) || (now.collisions.takes_partners && config.initial.size() > 1))
      result.particles *= 1 + 2 * control::partner_ratio(config);
  }
  const bool markers = config.run.method == Method::markers;
  if (markers) result.particles *= 1 + 1 / control::twin_thinning;
  // Room to grow, and the particles in transit, add half.
  const double bytes_per_particle =
      1.5 * sizeof(float) * Particles(config.grid.dimensions, markers).streams();
  result.bytes = result.particles * bytes_per_particle +
                 bytes_per_cell(config) * static_cast<double>(config.grid.cell_count());
  return result;
}

}  // namespace devia
