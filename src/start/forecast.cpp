#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "control/constants.hpp"
#include "control/partners.hpp"
#include "control/time_step.hpp"
#include "devia/core/error.hpp"
#include "devia/scheme/simulation.hpp"
#include "start/start.hpp"

namespace devia {

double bytes_per_cell(const Config& config) {
  const Box& box = config.grid;
  double padding = 1;  // by the halo
  for (int a = 0; a < box.dimensions; ++a) padding *= 1 + 2.0 * Grid::halo / box.cells[a];
  const double numbers =
      config.run.method == Method::hdp ? 120 : 80 + (1 + box.dimensions) * (1 << box.dimensions);
  const double slack = 4 * Particles::slack * sizeof(float) * (3 + box.dimensions);
  const double solver = config.field.solver == FieldSolver::multigrid ? 600 : 0;
  return solver + sizeof(double) * numbers * padding + sizeof(Cell) + 2 * sizeof(Particles) + slack;
}

Forecast forecast(const Config& config, MPI_Comm comm) {
  const Grid grid(config.grid, comm);
  State state(grid);
  const Physics physics(config, grid);
  const Outlook outlook = start_fluid(config, physics, state);
  const Census census = take_census(config, physics, state);
  const control::Situation now{config, physics.collisions().traits(), census, state.clock};
  check_step(now);

  if (config.run.method == Method::pic && outlook.mass() < state.clock.weight) {
    throw InputError(fmt::format("{}: {:g} is more than the whole plasma's mass, {:g}",
                                 config.where("particles.weight"), state.clock.weight, outlook.mass()));
  }

  Forecast result;
  result.step = std::min(longest_step(now), config.output.interval);
  result.weight = state.clock.weight;
  result.particles = outlook.mass() / result.weight;
  if (config.run.method == Method::hdp) {
    if (!config.particles.weight && now.collisions.absorption_rate == 0)
      result.particles = std::max(result.particles, control::noise_floor * now.cells());
    if (always_needs_partners(now) || (now.collisions.takes_partners && config.initial.size() > 1))
      result.particles *= 1 + 2 * control::partner_ratio(config);
  }
  // Room to grow, and the particles in transit, add half.
  const double bytes_per_particle = 1.5 * sizeof(float) * (3 + config.grid.dimensions);
  result.bytes = result.particles * bytes_per_particle +
                 bytes_per_cell(config) * static_cast<double>(config.grid.cell_count());
  return result;
}

}  // namespace devia
