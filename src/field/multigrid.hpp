#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "field/gathered_transform.hpp"
#include "grid/halo.hpp"

namespace devia {

/// A symmetric V-cycle for −∇², for any cell counts and spacings. It is written out, and not left to PETSc's,
/// to save messages: a level smooths its halo along with its cells, and so needs one exchange on the way
/// down and one on the way up, where PETSc's needs six. Ranks drop out as their bricks vanish, and the last
/// level is gathered.
class Multigrid {
 public:
  /// Collective.
  explicit Multigrid(const Grid& grid);

  /// Collective. Both hold this rank's cells in order, without a halo.
  void cycle(const double* charge, double* solution);

 private:
  /// A uniform grid over the same box. Its arrays are laid out as a Field's components.
  struct Level {
    Level(const Box& box, MPI_Comm comm, const Ownership& ownership);

    Brick grown(int depth) const;
    void find_residual(int depth);
    void smooth(int sweep, int depth);

    Box box;
    Ownership ownership;
    Brick own;
    Brick padded;
    Halo charge_halo;
    std::optional<Halo> solution_halo;  ///< as far as the finer level interpolates
    std::optional<Halo> residual_halo;  ///< unless one layer holds all that the next level takes from it
    Vec3 weights{};                     ///< 1/h² along the axes with several cells
    std::vector<double> charge, solution, residual;
  };

  static void join(Level& fine, Level& coarse, MPI_Comm comm);
  void descend(Level& fine, Level& coarse);
  void ascend(Level& fine, const Level& coarse);

  std::deque<Level> levels_;  // finest first
  std::optional<GatheredTransform> coarsest_;
  std::array<std::vector<double>, 2> scratch_;
};

}  // namespace devia
