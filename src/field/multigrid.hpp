#pragma once

#include <petscksp.h>

#include "core/petsc_handle.hpp"
#include "devia/grid/grid.hpp"

namespace devia {

using Matrix = PetscHandle<Mat, MatDestroy>;

/// Collective. Makes `pc` a geometric V-cycle for −∇², for any cell counts and spacings, and returns the
/// second-order matrix of its finest level. A cycle needs no collective call.
Matrix set_up_multigrid(PC pc, const Grid& grid);

}  // namespace devia
