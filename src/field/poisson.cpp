#include "devia/field/poisson.hpp"

#include "field/potential_solver.hpp"
#include "field/slab_transform.hpp"

namespace devia {

PoissonMethod poisson_method(const Box& box, int ranks, const Config::Field& settings) {
  if (settings.strength == 0 || box.cell_count() == 1) return PoissonMethod::none;
  if (settings.solver == FieldSolver::multigrid) return PoissonMethod::multigrid;
  if (box.cell_count() <= most_gathered_cells) return PoissonMethod::gathered;
  const int slabs = slab_count(box);
  if (settings.solver == FieldSolver::automatic && ranks > slabs) return PoissonMethod::multigrid;
  // FFTW3-MPI has no real transform of a single line.
  return slabs == 1 ? PoissonMethod::gathered : PoissonMethod::slabs;
}

Poisson::Poisson(const Grid& grid, const Config::Field& settings) {
  switch (poisson_method(grid.box(), grid.ranks(), settings)) {
    case PoissonMethod::none:
      break;
    case PoissonMethod::gathered:
      solver_ = gathered_solver(grid, settings.strength);
      break;
    case PoissonMethod::slabs:
      solver_ = krylov_solver(grid, settings.strength, FieldSolver::fft);
      break;
    case PoissonMethod::multigrid:
      solver_ = krylov_solver(grid, settings.strength, FieldSolver::multigrid);
      break;
  }
}

Poisson::~Poisson() = default;

void Poisson::refine(const Field& density, double share, Field& potential) {
  if (!solver_) return solve(density, potential);
  iterations_ = solver_->refine(density, share, potential);
}

void Poisson::solve(const Field& density, Field& potential) {
  if (solver_) {
    iterations_ = solver_->solve(density, potential);
  } else {
    std::fill_n(potential[0], potential.grid().padded_size(), 0.0);
  }
}

}  // namespace devia
