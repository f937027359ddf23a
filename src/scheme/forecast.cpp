#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "devia/core/error.hpp"
#include "devia/scheme/simulation.hpp"
#include "scheme/population.hpp"
#include "scheme/start.hpp"
#include "scheme/time_step.hpp"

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
  const Outlook outlook = start_fluid(config, state);
  const Census::Peaks peaks = take_census(config, state).peaks;
  check_step(config, peaks);

  if (config.run.method == Method::pic && outlook.mass() < state.clock.weight) {
    throw InputError(fmt::format("{}: {:g} is more than the whole plasma's mass, {:g}",
                                 config.where("particles.weight"), state.clock.weight, outlook.mass()));
  }

  Forecast result;
  result.step = std::min(longest_step(config, peaks), config.output.interval);
  result.weight = state.clock.weight;
  result.particles = outlook.mass() / result.weight;
  // Noise keeps up about a hundred signed particles a cell, whatever the aim.
  if (config.run.method == Method::hdp && !config.particles.weight &&
      config.collisions.model != CollisionModel::bgk) {
    result.particles = std::max(result.particles, 100 * static_cast<double>(config.grid.cell_count()));
  }
  if (always_needs_partners(config) || (config.collisions.model == CollisionModel::landau &&
                                        config.run.method == Method::hdp && config.initial.size() > 1)) {
    result.particles *= 1 + 2 * coarse_ratio(config);
  }
  // Room to grow, and the particles in transit, add half.
  const double bytes_per_particle = 1.5 * sizeof(float) * (3 + config.grid.dimensions);
  result.bytes = result.particles * bytes_per_particle +
                 bytes_per_cell(config) * static_cast<double>(config.grid.cell_count());
  return result;
}

}  // namespace devia
