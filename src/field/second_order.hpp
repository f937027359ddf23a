#pragma once

#include <petscmat.h>

#include "core/petsc_handle.hpp"
#include "devia/grid/grid.hpp"

namespace devia {

using Matrix = PetscHandle<Mat, MatDestroy>;

/// Collective. −∇² to second order, assembled, for whichever of PETSc's preconditioners a user names.
Matrix second_order_laplacian(const Grid& grid);

}  // namespace devia
