#pragma once

#include <optional>
#include <span>

#include "devia/grid/field.hpp"

namespace devia {

/// Collective. Ranges that even out `cost`, which is given by Cell::local in any unit, and is finite and
/// not negative. The rank grid may change its shape too. Empty, on every rank, unless the busiest rank
/// would lose at least 4 % of its load.
std::optional<Ownership> balanced_ownership(const Grid& grid, std::span<const double> cost);

/// Collective. Copies a field to another grid of the same box and ranks, and fills its halo.
void redistribute(const Field& from, Field& to);

}  // namespace devia
