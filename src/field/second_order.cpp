#include "field/second_order.hpp"

#include "devia/core/parallel.hpp"

namespace devia {
namespace {

/// A cell's row in a PETSc vector, which runs brick after brick. The cell may lie beyond an edge.
PetscInt row_of(const Grid& grid, Index3 cell) {
  const Box& box = grid.box();
  for (int a = 0; a < 3; ++a) cell[a] = image_of(cell[a], box.cells[a], box.boundary[a]).cell;
  const Brick brick = brick_of(grid.ownership(), grid.owner(cell));
  const Count before =
      Count{brick.begin[2]} * box.cells[0] * box.cells[1] +
      brick.extent(2) * (Count{brick.begin[1]} * box.cells[0] + Count{brick.extent(1)} * brick.begin[0]);
  return static_cast<PetscInt>(before + brick.place(cell));
}

}  // namespace

Matrix second_order_laplacian(const Grid& grid) {
  constexpr PetscInt neighbours = 6;
  const auto own = static_cast<PetscInt>(grid.cells().size());
  Matrix matrix;
  check_petsc(MatCreateAIJ(grid.comm(), own, own, PETSC_DETERMINE, PETSC_DETERMINE, 1 + neighbours, nullptr,
                           neighbours, nullptr, matrix.out()));
  for (const Cell& cell : grid.cells()) {
    const PetscInt centre = row_of(grid, cell.index);
    for (int side = 0; side < 2 * grid.dimensions(); ++side) {
      Index3 next = cell.index;
      next[side / 2] += side % 2 == 0 ? -1 : 1;
      const std::array columns{centre, row_of(grid, next)};
      const double weight = 1 / square(grid.box().spacing(side / 2));
      const std::array values{weight, -weight};
      check_petsc(MatSetValues(matrix, 1, &centre, 2, columns.data(), values.data(), ADD_VALUES));
    }
  }
  check_petsc(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check_petsc(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  return matrix;
}

}  // namespace devia
