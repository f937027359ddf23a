#include "grid/halo.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "devia/core/parallel.hpp"
#include "devia/grid/grid.hpp"

namespace devia {

Halo::Halo(const Box& box, MPI_Comm comm, const Ownership& ownership)
    : comm_(comm), shared_(size_of(comm) > 1) {
  const int me = rank_in(comm);
  const Brick own = brick_of(ownership, me);
  padded_ = with_halo(own, box.dimensions);
  const std::array originals{plan_axis(box, 0), plan_axis(box, 1), plan_axis(box, 2)};
  if (!shared_) return;
  for (const Original& z : originals[2]) {
    for (const Original& y : originals[1]) {
      for (const Original& x : originals[0]) {
        const Index3 cell{x.cell, y.cell, z.cell};
        const int owner = rank_at(ownership, slice_of(ownership, cell));
        if (owner == me) continue;
        const Brick theirs = with_halo(brick_of(ownership, owner), box.dimensions);
        fetches_.push_back({static_cast<PetscInt>(padded_.place({x.index, y.index, z.index})), owner,
                            static_cast<PetscInt>(theirs.place(cell)), static_cast<PetscInt>(theirs.size())});
      }
    }
  }
}

/// Sorts the layers along an axis into originals and copies. A layer inside the box is always an original,
/// and the mirror image of a layer beyond a wall is always one of those.
std::vector<Halo::Original> Halo::plan_axis(const Box& box, int axis) {
  const int first = padded_.begin[axis];
  const int last = padded_.end[axis] - 1;
  const int cells = box.cells[axis];
  std::vector<Original> originals;
  for (int index = first; index <= last; ++index) {
    const auto [cell, mirrored] = image_of(index, cells, box.boundary[axis]);
    if (cell == index || cell < first || cell > last) {
      originals.push_back({index, cell});
    } else {
      copies_[axis].push_back({index - first, cell - first, mirrored});
    }
  }
  return originals;
}

std::vector<int> Halo::neighbours() const {
  std::vector<int> ranks;
  for (const Fetch& fetch : fetches_) {
    if (std::ranges::find(ranks, fetch.rank) == ranks.end()) ranks.push_back(fetch.rank);
  }
  std::ranges::sort(ranks);
  return ranks;
}

/// The roots and the leaves of the star forest are both places in a Field's array.
PetscSF Halo::exchange(int components) {
  auto& forest = exchanges_[components];
  if (forest != nullptr) return forest;
  const Count pitch = padded_.size();
  if (pitch * components > std::numeric_limits<PetscInt>::max()) {
    throw std::length_error("a rank's part of the grid is too large for PETSc's indices: use more ranks");
  }
  std::vector<PetscInt> leaves;
  std::vector<PetscSFNode> roots;
  for (PetscInt c = 0; c < components; ++c) {
    for (const Fetch& fetch : fetches_) {
      leaves.push_back(static_cast<PetscInt>(fetch.to + c * pitch));
      roots.push_back({fetch.rank, fetch.from + c * fetch.from_pitch});
    }
  }
  check_petsc(PetscSFCreate(comm_, forest.out()));
  check_petsc(PetscSFSetFromOptions(forest));
  check_petsc(PetscSFSetGraph(forest, static_cast<PetscInt>(pitch * components),
                              static_cast<PetscInt>(leaves.size()), leaves.data(), PETSC_COPY_VALUES,
                              roots.data(), PETSC_COPY_VALUES));
  check_petsc(PetscSFSetUp(forest));
  return forest;
}

/// A layer spans the halos of the other axes too, so that the last axis completes the corners.
void Halo::copy_layers(double* values, int axis, bool odd) const {
  Count run = 1;
  for (int a = 0; a < axis; ++a) run *= padded_.extent(a);
  const Count block = run * padded_.extent(axis);
  const double* const end = values + padded_.size();
  for (; values != end; values += block) {
    for (const Copy& copy : copies_[axis]) {
      const double sign = odd && copy.mirrored ? -1.0 : 1.0;
      double* __restrict to = values + copy.to * run;
      const double* __restrict from = values + copy.from * run;
      if (axis == 0) {
        *to = sign * *from;
      } else {
        for (Count i = 0; i < run; ++i) to[i] = sign * from[i];
      }
    }
  }
}

void Halo::fill(double* values, std::span<const unsigned> parities) {
  if (shared_) {
    PetscSF forest = exchange(static_cast<int>(parities.size()));
    check_petsc(PetscSFBcastBegin(forest, MPI_DOUBLE, values, values, MPI_REPLACE));
    check_petsc(PetscSFBcastEnd(forest, MPI_DOUBLE, values, values, MPI_REPLACE));
  }
  for (const unsigned parity : parities) {
    for (int a = 0; a < 3; ++a) {
      if (!copies_[a].empty()) copy_layers(values, a, (parity >> a & 1U) != 0);
    }
    values += padded_.size();
  }
}

}  // namespace devia
