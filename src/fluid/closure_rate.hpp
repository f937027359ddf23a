#pragma once

#include "devia/grid/field.hpp"

namespace devia {

/// The rate at which stress and heat flux feed momentum (1 to 3) and energy (4) to M. Needs both halos.
/// `scratch` has five components.
void find_closure_rate(const Field& closure, const Field& primitive, Field& scratch, Field& rate);

}  // namespace devia
