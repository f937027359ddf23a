#pragma once

#include "devia/grid/field.hpp"
#include "harmonics/basis.hpp"

namespace devia::harmonics {

/// Collective, and the same bits on any number of ranks. About how much higher degrees would change the heat
/// flux, relative to it, in L2 over the box.
double truncation_error(const Basis& basis, const Field& spectrum);

}  // namespace devia::harmonics
