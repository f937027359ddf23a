#pragma once

#include <memory>

#include "devia/deck/config.hpp"
#include "devia/grid/field.hpp"

namespace devia {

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

  /// Krylov iterations of the last solve.
  int iterations() const;

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

}  // namespace devia
