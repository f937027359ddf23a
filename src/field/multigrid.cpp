#include "field/multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "devia/core/parallel.hpp"

namespace devia {
namespace {

/// A uniform grid over the same box. On a coarse one, some ranks own nothing.
struct Level {
  Box box;
  Ownership ownership;

  /// A cell's row in a PETSc vector, which runs brick after brick. The cell may lie beyond an edge.
  PetscInt row(Index3 cell) const {
    Brick brick;
    for (int a = 0; a < 3; ++a) {
      cell[a] = image_of(cell[a], box.cells[a], box.boundary[a]).cell;
      const int slice = slice_of(ownership[a], cell[a]);
      brick.begin[a] = ownership[a][slice];
      brick.end[a] = ownership[a][slice + 1];
    }
    const Count before =
        Count{brick.begin[2]} * box.cells[0] * box.cells[1] +
        brick.extent(2) * (Count{brick.begin[1]} * box.cells[0] + Count{brick.extent(1)} * brick.begin[0]);
    return static_cast<PetscInt>(before + brick.place(cell));
  }
};

/// Halves the axes with the finest spacing, rounding up. A point smoother works only along those, so the
/// others wait until the cells are near cubes.
Level coarsened(Level level) {
  Box& box = level.box;
  double finest = std::numeric_limits<double>::infinity();
  for (int a = 0; a < 3; ++a) {
    if (box.cells[a] > 1) finest = std::min(finest, box.spacing(a));
  }
  for (int a = 0; a < 3; ++a) {
    if (box.spacing(a) > 1.45 * finest) continue;
    box.cells[a] -= box.cells[a] / 2;
    for (int& start : level.ownership[a]) start -= start / 2;
  }
  return level;
}

/// Coarsest first. That level has at most two cells along any axis.
std::vector<Level> hierarchy(const Grid& grid) {
  std::vector<Level> levels{{grid.box(), grid.ownership()}};
  for (Level next = coarsened(levels.back()); next.box.cell_count() > 1; next = coarsened(next)) {
    levels.push_back(next);
  }
  std::ranges::reverse(levels);
  return levels;
}

using Row = std::vector<std::pair<PetscInt, double>>;

/// The matrix whose row for each cell of `rows` is what fill(cell, row) lists. Entries in one column add up.
template <class Fill>
Matrix assembled(MPI_Comm comm, const Level& rows, const Level& columns, Fill fill) {
  const Brick own = brick_of(rows.ownership, rank_in(comm));
  std::vector<PetscInt> starts{0};
  std::vector<PetscInt> indices;
  std::vector<double> values;
  Row row;
  own.for_each([&](const Index3& cell) {
    row.clear();
    fill(cell, row);
    std::ranges::sort(row);
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (i > 0 && row[i].first == row[i - 1].first) {
        values.back() += row[i].second;
      } else {
        indices.push_back(row[i].first);
        values.push_back(row[i].second);
      }
    }
    if (indices.size() > std::numeric_limits<PetscInt>::max()) {
      throw std::length_error("a rank's part of the grid is too large for PETSc's indices: use more ranks");
    }
    starts.push_back(static_cast<PetscInt>(indices.size()));
  });

  Matrix matrix;
  check_petsc(MatCreate(comm, matrix.out()));
  check_petsc(MatSetSizes(matrix, static_cast<PetscInt>(own.size()),
                          static_cast<PetscInt>(brick_of(columns.ownership, rank_in(comm)).size()),
                          PETSC_DETERMINE, PETSC_DETERMINE));
  check_petsc(MatSetType(matrix, MATAIJ));
  // PETSc ignores the one of these two that does not suit the number of ranks.
  check_petsc(MatSeqAIJSetPreallocationCSR(matrix, starts.data(), indices.data(), values.data()));
  check_petsc(MatMPIAIJSetPreallocationCSR(matrix, starts.data(), indices.data(), values.data()));
  return matrix;
}

/// −∇² to second order, times the fine cells in one of this level's, so that restriction is the transpose
/// of interpolation.
Matrix laplacian(const Grid& grid, const Level& level) {
  const double volume = level.box.cell_volume() / grid.box().cell_volume();
  return assembled(grid.comm(), level, level, [&](const Index3& cell, Row& row) {
    const PetscInt centre = level.row(cell);
    row.emplace_back(centre, 0);
    for (int a = 0; a < level.box.dimensions; ++a) {
      for (const int side : {-1, 1}) {
        Index3 next = cell;
        next[a] += side;
        const PetscInt column = level.row(next);
        if (column == centre) continue;
        row.emplace_back(column, -volume / square(level.box.spacing(a)));
        row.front().second -= row.back().second;
      }
    }
  });
}

/// Linear in the positions of the cells' centres, so the coarse cells need not be unions of fine ones.
Matrix interpolation(MPI_Comm comm, const Level& coarse, const Level& fine) {
  return assembled(comm, fine, coarse, [&](const Index3& cell, Row& row) {
    Brick around;
    Vec3 fraction{};
    for (int a = 0; a < 3; ++a) {
      const double position = (cell[a] + 0.5) * (1.0 * coarse.box.cells[a] / fine.box.cells[a]) - 0.5;
      around.begin[a] = static_cast<int>(std::floor(position));
      fraction[a] = position - around.begin[a];
      around.end[a] = around.begin[a] + (fraction[a] > 0 ? 2 : 1);
    }
    around.for_each([&](const Index3& corner) {
      double weight = 1;
      for (int a = 0; a < 3; ++a) weight *= corner[a] == around.begin[a] ? 1 - fraction[a] : fraction[a];
      row.emplace_back(coarse.row(corner), weight);
    });
  });
}

/// Chebyshev with Jacobi gives the same cycle on any number of ranks. The scaled matrix has no eigenvalue
/// above 2, and none below about 0.3 that the next level cannot hold, so none needs estimating.
void set_smoother(KSP smoother, Mat matrix, PetscInt sweeps) {
  PC pc = nullptr;
  check_petsc(KSPSetOperators(smoother, matrix, matrix));
  check_petsc(KSPSetType(smoother, KSPCHEBYSHEV));
  check_petsc(KSPChebyshevSetEigenvalues(smoother, 2.0, 0.3));
  check_petsc(KSPSetNormType(smoother, KSP_NORM_NONE));
  check_petsc(KSPSetConvergenceTest(smoother, KSPConvergedSkip, nullptr, nullptr));
  check_petsc(KSPSetTolerances(smoother, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, sweeps));
  check_petsc(KSPGetPC(smoother, &pc));
  check_petsc(PCSetType(pc, PCJACOBI));
}

}  // namespace

Matrix set_up_multigrid(PC pc, const Grid& grid) {
  const std::vector<Level> levels = hierarchy(grid);
  const auto count = static_cast<PetscInt>(levels.size());
  check_petsc(PCSetType(pc, PCMG));
  check_petsc(PCSetUseAmat(pc, PETSC_FALSE));
  check_petsc(PCMGSetLevels(pc, count, nullptr));
  Matrix matrix;
  for (PetscInt l = 0; l < count; ++l) {
    matrix = laplacian(grid, levels[l]);
    KSP smoother = nullptr;
    check_petsc(PCMGGetSmoother(pc, l, &smoother));
    set_smoother(smoother, matrix, l == 0 ? 4 : 2);
    if (l == 0) continue;
    const Matrix up = interpolation(grid.comm(), levels[l - 1], levels[l]);
    check_petsc(PCMGSetInterpolation(pc, l, up));
  }
  return matrix;
}

}  // namespace devia
