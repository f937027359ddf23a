#pragma once

#include "devia/grid/field.hpp"

namespace devia {

/// The flux of mass, momentum and energy through the upper face of each cell along `axis`, and through the
/// brick's lower face. The energy flux includes the potential energy −φ that the mass carries.
void kinetic_flux(const Field& primitive, const Field& potential, int axis, Field& flux);

}  // namespace devia
