#include "devia/grid/grid.hpp"

#include <fmt/format.h>
#include <petscdmda.h>

#include <algorithm>
#include <functional>
#include <limits>
#include <stdexcept>

#include "core/petsc_handle.hpp"
#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "grid/halo.hpp"

namespace devia {
namespace {

using Dmda = PetscHandle<DM, DMDestroy>;

void require_fit(const Box& box, const Ownership& ownership, int ranks) {
  if (box.cell_count() > std::numeric_limits<PetscInt>::max()) {
    throw InputError(fmt::format("grid.cells: {} cells need a PETSc that was built with 64-bit indices",
                                 box.cell_count()));
  }
  const Index3 slices = rank_grid(ownership);
  bool fits = Count{slices[0]} * slices[1] * slices[2] == ranks;
  for (int a = 0; a < 3; ++a) {
    const std::vector<int>& starts = ownership[a];
    fits = fits && slices[a] > 0 && starts.front() == 0 && starts.back() == box.cells[a] &&
           std::ranges::adjacent_find(starts, std::greater_equal<>()) == starts.end();
  }
  if (!fits) throw std::invalid_argument("the ownership ranges do not give each rank a brick of the box");
}

/// The DMDA has no ghosts of its own: Halo does their work.
Dmda make_dmda(const Box& box, MPI_Comm comm, const Ownership& ownership) {
  const Index3 slices = rank_grid(ownership);
  std::array<std::vector<PetscInt>, 3> widths;
  for (int a = 0; a < 3; ++a) {
    for (int s = 0; s < slices[a]; ++s) widths[a].push_back(ownership[a][s + 1] - ownership[a][s]);
  }
  Dmda dm;
  check_petsc(DMDACreate3d(comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX,
                           box.cells[0], box.cells[1], box.cells[2], slices[0], slices[1], slices[2], 1, 0,
                           widths[0].data(), widths[1].data(), widths[2].data(), dm.out()));
  check_petsc(DMSetUp(dm));
  return dm;
}

Brick corners(DM dm) {
  std::array<PetscInt, 3> first{};
  std::array<PetscInt, 3> width{};
  check_petsc(DMDAGetCorners(dm, &first[0], &first[1], &first[2], &width[0], &width[1], &width[2]));
  Brick brick;
  for (int a = 0; a < 3; ++a) {
    brick.begin[a] = static_cast<int>(first[a]);
    brick.end[a] = static_cast<int>(first[a] + width[a]);
  }
  return brick;
}

}  // namespace

struct Grid::Petsc {
  Petsc(const Box& box, MPI_Comm comm, const Ownership& ownership)
      : dm(make_dmda(box, comm, ownership)), halo(box, comm, ownership) {}

  Dmda dm;
  Halo halo;
};

Grid::Grid(const Box& box, MPI_Comm comm) : Grid(box, comm, even_ownership(box, size_of(comm))) {}

Grid::Grid(const Box& box, MPI_Comm comm, const Ownership& ownership)
    : box_(box), comm_(comm), rank_(rank_in(comm)), ranks_(size_of(comm)), ownership_(ownership) {
  require_fit(box, ownership, ranks_);
  petsc_ = std::make_unique<Petsc>(box, comm, ownership);
  neighbours_ = petsc_->halo.neighbours();

  const Brick own = corners(petsc_->dm);
  const Brick padded = with_halo(own, box.dimensions);
  begin_ = own.begin;
  extent_ = {own.extent(0), own.extent(1), own.extent(2)};
  padded_size_ = padded.size();
  stride_ = {1, padded.extent(0), std::ptrdiff_t{padded.extent(0)} * padded.extent(1)};
  cells_.reserve(own.size());
  own.for_each([&](const Index3& cell) {
    cells_.push_back({cell, box.number(cell), cells_.size(), padded.place(cell)});
  });
}

Grid::~Grid() = default;

DM Grid::dm() const { return petsc_->dm; }

int Grid::owner(const Index3& cell) const { return rank_at(ownership_, slice_of(ownership_, cell)); }

void Grid::fill_halo(double* values, std::span<const unsigned> parities) const {
  petsc_->halo.fill(values, parities);
}

}  // namespace devia
