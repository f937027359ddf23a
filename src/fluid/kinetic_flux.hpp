#pragma once

#include "devia/grid/field.hpp"

namespace devia {

/// Adds `weight` times the rates of Euler's equations in the force ∇φ to `rates`: of ρ, ρu and the energy,
/// and last the part φ ∂ρ/∂t of the field's work. The flux through a face is what the Maxwellians on its two
/// sides send across it. `stiffness` is the squared plasma frequency of a unit density. Needs both halos.
void add_euler_rates(const Field& primitive, const Field& potential, double stiffness, double weight,
                     Field& rates);

}  // namespace devia
