#pragma once

#include <mpi.h>

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "devia/core/vec3.hpp"
#include "devia/deck/config.hpp"
#include "devia/grid/ownership.hpp"

struct _p_DM;  // NOLINT(bugprone-reserved-identifier): PETSc's DM, without PETSc's headers

namespace devia {

/// One cell that this rank owns.
struct Cell {
  Index3 index;       ///< in the whole box
  Count number;       ///< Box::number(index)
  std::size_t local;  ///< among the owned cells, in the order of `number`
  std::ptrdiff_t at;  ///< in a component of a Field
};

/// The box, split over the ranks by a PETSc DMDA. Each rank owns a brick of at least one cell.
class Grid {
 public:
  /// Ghost cells on each side of every axis that the box has, corners included.
  static constexpr int halo = 3;

  /// Collective. Splits the box evenly; throws InputError if it cannot take that many ranks.
  Grid(const Box& box, MPI_Comm comm);
  /// Collective.
  Grid(const Box& box, MPI_Comm comm, const Ownership& ownership);
  Grid(const Grid&) = delete;
  Grid& operator=(const Grid&) = delete;
  ~Grid();

  const Box& box() const { return box_; }
  int dimensions() const { return box_.dimensions; }
  MPI_Comm comm() const { return comm_; }
  int rank() const { return rank_; }
  int ranks() const { return ranks_; }
  _p_DM* dm() const;

  const Ownership& ownership() const { return ownership_; }
  int owner(const Index3& cell) const;
  /// The other ranks that own a cell of this rank's halo, ascending. The relation is mutual.
  const std::vector<int>& neighbours() const { return neighbours_; }

  /// This rank's brick: its first cell, and its cells along each axis.
  const Index3& begin() const { return begin_; }
  const Index3& extent() const { return extent_; }
  Brick brick() const {
    return {begin_, {begin_[0] + extent_[0], begin_[1] + extent_[1], begin_[2] + extent_[2]}};
  }
  std::span<const Cell> cells() const { return cells_; }
  bool owns(const Index3& cell) const {
    for (int a = 0; a < 3; ++a) {
      if (cell[a] < begin_[a] || cell[a] >= begin_[a] + extent_[a]) return false;
    }
    return true;
  }
  /// Cell::local of an owned cell.
  std::size_t local(const Index3& cell) const {
    return cell[0] - begin_[0] +
           extent_[0] * (cell[1] - begin_[1] + static_cast<std::size_t>(extent_[1]) * (cell[2] - begin_[2]));
  }

  /// The layout of a Field's component: the brick with its halo, x fastest.
  std::size_t padded_size() const { return padded_size_; }
  std::ptrdiff_t stride(int axis) const { return stride_[axis]; }

  /// Collective. Fills the halo of an array of components, `padded_size` apart. Beyond a wall it is
  /// the mirror image, negated where the component's parity has that axis's bit set.
  void fill_halo(double* values, std::span<const unsigned> parities) const;

 private:
  struct Petsc;

  Box box_;
  MPI_Comm comm_;
  int rank_ = 0;
  int ranks_ = 1;
  Ownership ownership_;
  std::vector<int> neighbours_;
  Index3 begin_{};
  Index3 extent_{};
  std::vector<Cell> cells_;
  std::size_t padded_size_ = 0;
  std::array<std::ptrdiff_t, 3> stride_{};
  std::unique_ptr<Petsc> petsc_;
};

/// A brick with the halo of a Field around it.
inline Brick with_halo(Brick brick, int dimensions) {
  for (int a = 0; a < dimensions; ++a) {
    brick.begin[a] -= Grid::halo;
    brick.end[a] += Grid::halo;
  }
  return brick;
}

}  // namespace devia
