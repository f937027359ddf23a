#include "grid/halo.hpp"

#include <algorithm>
#include <limits>
#include <set>
#include <stdexcept>

#include "devia/core/parallel.hpp"
#include "devia/grid/grid.hpp"

namespace devia {

Halo::Halo(const Box& box, MPI_Comm comm, const Ownership& ownership)
    : Halo(box, comm, ownership, with_halo(brick_of(ownership, rank_in(comm)), box.dimensions)) {}

Halo::Halo(const Box& box, MPI_Comm comm, const Ownership& ownership, const Brick& wanted)
    : comm_(comm),
      slices_(rank_grid(ownership)),
      padded_(with_halo(brick_of(ownership, rank_in(comm)), box.dimensions)) {
  std::array<std::set<int>, 3> slices;
  for (int a = 0; a < 3; ++a) {
    const std::vector<Original> layers = plan_axis(box, a, wanted);
    plan_fetches(box, ownership, a, layers);
    for (const Original& layer : layers) slices[a].insert(slice_of(ownership[a], layer.cell));
  }
  for (const int z : slices[2]) {
    for (const int y : slices[1]) {
      for (const int x : slices[0]) neighbours_.push_back(rank_at(ownership, {x, y, z}));
    }
  }
  std::erase(neighbours_, rank_in(comm));
}

/// A layer comes from a rank in the same line of ranks, with the halos of the axes before.
void Halo::plan_fetches(const Box& box, const Ownership& ownership, int axis,
                        const std::vector<Original>& layers) {
  const int me = rank_in(comm_);
  const Brick own = brick_of(ownership, me);
  Index3 slice{me % slices_[0], me / slices_[0] % slices_[1], me / slices_[0] / slices_[1]};
  Brick sheet = own;
  std::copy_n(padded_.begin.begin(), axis, sheet.begin.begin());
  std::copy_n(padded_.end.begin(), axis, sheet.end.begin());
  for (const Original& layer : layers) {
    slice[axis] = slice_of(ownership[axis], layer.cell);
    const int owner = rank_at(ownership, slice);
    if (owner == me) continue;
    const Brick theirs = with_halo(brick_of(ownership, owner), box.dimensions);
    sheet.begin[axis] = layer.index;
    sheet.end[axis] = layer.index + 1;
    sheet.for_each([&](const Index3& here) {
      for (int a = 0; a < axis; ++a) {
        if (!needed_[a].contains(here[a])) return;
      }
      Index3 there = here;
      there[axis] = layer.cell;
      fetches_[axis].push_back({static_cast<PetscInt>(padded_.place(here)), owner,
                                static_cast<PetscInt>(theirs.place(there)),
                                static_cast<PetscInt>(theirs.size())});
    });
  }
}

/// Sorts the layers along an axis into originals and copies. A layer inside the box is always an original,
/// and the mirror image of a layer beyond a wall is always one of those.
std::vector<Halo::Original> Halo::plan_axis(const Box& box, int axis, const Brick& wanted) {
  const int first = padded_.begin[axis];
  const int last = padded_.end[axis] - 1;
  const int cells = box.cells[axis];
  for (int index = std::max(first, wanted.begin[axis]); index <= std::min(last, wanted.end[axis] - 1);
       ++index) {
    const auto [cell, mirrored] = image_of(index, cells, box.boundary[axis]);
    needed_[axis].insert(index);
    if (cell == index || cell < first || cell > last) continue;
    needed_[axis].insert(cell);
    copies_[axis].push_back({index - first, cell - first, mirrored});
  }
  std::vector<Original> originals;
  for (const int index : needed_[axis]) {
    const int cell = image_of(index, cells, box.boundary[axis]).cell;
    if (cell == index || cell < first || cell > last) originals.push_back({index, cell});
  }
  return originals;
}

/// The roots and the leaves of the star forest are both places in a Field's array.
PetscSF Halo::exchange(int axis, int components) {
  auto& forest = exchanges_[axis][components];
  if (forest != nullptr) return forest;
  const Count pitch = padded_.size();
  if (pitch * components > std::numeric_limits<PetscInt>::max()) {
    throw std::length_error("a rank's part of the grid is too large for PETSc's indices: use more ranks");
  }
  std::vector<PetscInt> leaves;
  std::vector<PetscSFNode> roots;
  for (PetscInt c = 0; c < components; ++c) {
    for (const Fetch& fetch : fetches_[axis]) {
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
  const Count size = padded_.size();
  const Count piece = block * std::max<Count>(1, 2048 / block);  // stays in cache for all the copies
  for (Count start = 0; start < size; start += piece) {
    const Count end = std::min(start + piece, size);
    for (const Copy& copy : copies_[axis]) {
      const double sign = odd && copy.mirrored ? -1.0 : 1.0;
      double* to = values + copy.to * run;
      const double* from = values + copy.from * run;
      if (axis == 0) {
#pragma GCC unroll 4
        for (Count first = start; first < end; first += block) to[first] = sign * from[first];
        continue;
      }
      for (Count first = start; first < end; first += block) {
        std::transform(from + first, from + first + run, to + first,
                       [sign](double value) { return sign * value; });
      }
    }
  }
}

void Halo::fill(double* values, std::span<const unsigned> parities) {
  for (int a = 0; a < 3; ++a) {
    if (slices_[a] > 1) {
      PetscSF forest = exchange(a, static_cast<int>(parities.size()));
      check_petsc(PetscSFBcastBegin(forest, MPI_DOUBLE, values, values, MPI_REPLACE));
      check_petsc(PetscSFBcastEnd(forest, MPI_DOUBLE, values, values, MPI_REPLACE));
    }
    for (std::size_t c = 0; c < parities.size() && !copies_[a].empty(); ++c)
      copy_layers(values + c * padded_.size(), a, (parities[c] >> a & 1U) != 0);
  }
}

}  // namespace devia
