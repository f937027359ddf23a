#pragma once

#include "devia/grid/field.hpp"

namespace devia {

/// The flux of mass, momentum and energy through the upper face of each cell along `axis`, and through the
/// brick's lower face. The energy flux includes the potential energy −φ that the mass carries.
/// `stiffness` is the squared plasma frequency of a unit density.
void kinetic_flux(const Field& primitive, const Field& potential, double stiffness, int axis, Field& flux);

}  // namespace devia
