#pragma once

#include <memory>

#include "devia/deck/config.hpp"
#include "devia/grid/field.hpp"

namespace devia {

/// One way to do the work of Poisson::solve.
class PotentialSolver {
 public:
  PotentialSolver() = default;
  PotentialSolver(const PotentialSolver&) = delete;
  PotentialSolver& operator=(const PotentialSolver&) = delete;
  virtual ~PotentialSolver() = default;

  /// Returns the number of iterations.
  virtual int solve(const Field& density, Field& potential) = 0;
  /// As Poisson::refine.
  virtual int refine(const Field& density, double /*share*/, Field& potential) {
    return solve(density, potential);
  }
};

/// Every rank gathers the whole charge and transforms it, so the bits do not depend on the ranks.
std::unique_ptr<PotentialSolver> gathered_solver(const Grid& grid, double strength);

/// A PETSc KSP, preconditioned by `FieldSolver::fft` or `FieldSolver::multigrid`.
std::unique_ptr<PotentialSolver> krylov_solver(const Grid& grid, double strength, FieldSolver preconditioner);

}  // namespace devia
