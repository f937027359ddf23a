#include "field/slab_transform.hpp"

#include <fftw3-mpi.h>

#include <algorithm>

#include "devia/core/parallel.hpp"
#include "field/spectrum.hpp"

namespace devia {
namespace {

/// FFTW splits its first axis, and after the transpose its second, so the two longest go there.
Index3 longest_first(const Box& box) {
  Index3 axes{2, 1, 0};
  std::ranges::stable_sort(axes, std::greater<>(), [&](int axis) { return box.cells[axis]; });
  return axes;
}

}  // namespace

int slab_count(const Box& box) { return box.cells[longest_first(box)[1]]; }

SlabTransform::SlabTransform(const Grid& grid) : axes_(longest_first(grid.box())) {
  const Box& box = grid.box();
  const std::array spectra{AxisSpectrum(box, axes_[0]), AxisSpectrum(box, axes_[1]),
                           AxisSpectrum(box, axes_[2])};
  const std::array<std::ptrdiff_t, 3> sizes{box.cells[axes_[0]], box.cells[axes_[1]], box.cells[axes_[2]]};
  const std::array there{spectra[0].forward(), spectra[1].forward(), spectra[2].forward()};
  const std::array back{spectra[0].backward(), spectra[1].backward(), spectra[2].backward()};
  const int rank = sizes[2] == 1 ? 2 : 3;

  std::ptrdiff_t planes = 0;
  std::ptrdiff_t first_plane = 0;
  std::ptrdiff_t modes = 0;
  std::ptrdiff_t first_mode = 0;
  values_ = fftw_array<double>(fftw_mpi_local_size_transposed(rank, sizes.data(), grid.comm(), &planes,
                                                              &first_plane, &modes, &first_mode));
  forward_ = owned(fftw_mpi_plan_r2r(rank, sizes.data(), values_.get(), values_.get(), grid.comm(),
                                     there.data(), FFTW_ESTIMATE | FFTW_MPI_TRANSPOSED_OUT));
  backward_ = owned(fftw_mpi_plan_r2r(rank, sizes.data(), values_.get(), values_.get(), grid.comm(),
                                      back.data(), FFTW_ESTIMATE | FFTW_MPI_TRANSPOSED_IN));

  const double gain = spectra[0].gain() * spectra[1].gain() * spectra[2].gain();
  const auto eigenvalues = [&](const AxisSpectrum& spectrum, std::ptrdiff_t first, std::ptrdiff_t count) {
    std::vector<double> values(count);
    for (int k = 0; k < count; ++k) values[k] = gain * spectrum.eigenvalue(static_cast<int>(first + k));
    return values;
  };
  eigenvalues_ = {eigenvalues(spectra[1], first_mode, modes), eigenvalues(spectra[0], 0, sizes[0]),
                  eigenvalues(spectra[2], 0, sizes[2])};

  connect(grid,
          {{0, 0, static_cast<int>(first_plane)},
           {static_cast<int>(sizes[2]), static_cast<int>(sizes[1]), static_cast<int>(first_plane + planes)}});
}

/// The slab's cells are the leaves of a star forest whose roots are the bricks' cells. `slab` has FFTW's
/// fastest axis first.
void SlabTransform::connect(const Grid& grid, const Brick& slab) {
  std::vector<PetscSFNode> roots;
  roots.reserve(slab.size());
  int owner = grid.rank();
  Brick theirs = grid.brick();
  slab.for_each([&](const Index3& turned) {
    Index3 cell{};
    for (int d = 0; d < 3; ++d) cell[axes_[d]] = turned[2 - d];
    if (!theirs.contains(cell)) {
      owner = grid.owner(cell);
      theirs = brick_of(grid.ownership(), owner);
    }
    roots.push_back({owner, static_cast<PetscInt>(theirs.place(cell))});
  });
  check_petsc(PetscSFCreate(grid.comm(), to_slab_.out()));
  check_petsc(PetscSFSetFromOptions(to_slab_));
  check_petsc(PetscSFSetGraph(to_slab_, static_cast<PetscInt>(grid.cells().size()),
                              static_cast<PetscInt>(roots.size()), nullptr, PETSC_COPY_VALUES, roots.data(),
                              PETSC_COPY_VALUES));
  check_petsc(PetscSFSetUp(to_slab_));
}

void SlabTransform::divide_by_eigenvalues() {
  double* mode = values_.get();
  for (const double slow : eigenvalues_[0]) {
    for (const double middle : eigenvalues_[1]) {
      for (const double fast : eigenvalues_[2]) {
        const double k2 = slow + middle + fast;
        *mode = k2 > 0 ? *mode / k2 : 0;
        ++mode;
      }
    }
  }
}

void SlabTransform::invert(const double* charge, double* potential) {
  check_petsc(PetscSFBcastBegin(to_slab_, MPI_DOUBLE, charge, values_.get(), MPI_REPLACE));
  check_petsc(PetscSFBcastEnd(to_slab_, MPI_DOUBLE, charge, values_.get(), MPI_REPLACE));
  fftw_execute(forward_.get());
  divide_by_eigenvalues();
  fftw_execute(backward_.get());
  check_petsc(PetscSFReduceBegin(to_slab_, MPI_DOUBLE, values_.get(), potential, MPI_REPLACE));
  check_petsc(PetscSFReduceEnd(to_slab_, MPI_DOUBLE, values_.get(), potential, MPI_REPLACE));
}

}  // namespace devia
