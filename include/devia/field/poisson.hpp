#pragma once

#include <memory>

#include "devia/deck/config.hpp"
#include "devia/grid/field.hpp"

namespace devia {

class PotentialSolver;

/// Up to this size every rank solves the whole grid, and the bits do not depend on the ranks.
inline constexpr Count most_gathered_cells = 32768;

enum class PoissonMethod {
  none,       ///< there is no field
  gathered,   ///< FFTW on the whole grid, on every rank
  slabs,      ///< a PETSc KSP, preconditioned by FFTW3-MPI
  multigrid,  ///< a PETSc KSP, preconditioned by a V-cycle
};

/// The method that `field.solver` comes to on a grid and a number of ranks.
PoissonMethod poisson_method(const Box& box, int ranks, const Config::Field& settings);

/// Solves ∇²φ = λ (ρ − mean ρ) with mean φ = 0, so that E = −∇φ and the force on a particle is ∇φ.
/// The Laplacian is the fourth-order (−1, 16, −30, 16, −1)/12h² along each axis, and φ is even at a wall.
class Poisson {
 public:
  /// Collective.
  Poisson(const Grid& grid, const Config::Field& settings);
  Poisson(const Poisson&) = delete;
  Poisson& operator=(const Poisson&) = delete;
  ~Poisson();

  /// Collective. Reads the owned cells of component 0 of `density`, and fills `potential` with its halo.
  /// The result does not depend on what `potential` held. A density that is not finite does not throw.
  void solve(const Field& density, Field& potential);

  /// Collective. The same, where `potential` holds a guess with its halo, and about this `share` of its error
  /// may remain. Only multigrid gains from that.
  void refine(const Field& density, double share, Field& potential);

  /// Krylov iterations of the last solve.
  int iterations() const { return iterations_; }

 private:
  std::unique_ptr<PotentialSolver> solver_;
  int iterations_ = 0;
};

}  // namespace devia
