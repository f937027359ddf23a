#pragma once

#include <petscsf.h>

#include <array>
#include <vector>

#include "core/fftw_handle.hpp"
#include "core/petsc_handle.hpp"
#include "devia/grid/grid.hpp"

namespace devia {

/// The ranks that FFTW's slabs can keep busy: the cells along the second longest axis.
int slab_count(const Box& box);

/// The exact inverse of −∇² by FFTW3-MPI, for a box with at least two slabs. The mean of the result is 0.
class SlabTransform {
 public:
  /// Collective.
  explicit SlabTransform(const Grid& grid);

  /// Collective. Both arrays hold the owned cells, by Cell::local.
  void invert(const double* charge, double* potential);

 private:
  void connect(const Grid& grid, const Brick& slab);
  void divide_by_eigenvalues();

  Index3 axes_;  // from FFTW's slowest to its fastest
  FftwArray<double> values_;
  FftwPlan forward_;
  FftwPlan backward_;
  std::array<std::vector<double>, 3> eigenvalues_;  // of this rank's modes, slowest first, times the gain
  PetscHandle<PetscSF, PetscSFDestroy> to_slab_;
};

}  // namespace devia
