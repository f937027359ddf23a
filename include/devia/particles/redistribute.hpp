#pragma once

#include "devia/grid/grid.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Collective. Moves a species to another grid of the same box and ranks, and keeps the order in each cell.
/// `fresh` is replaced, and the cells of `old` are emptied as they go, so no particle is held twice.
void redistribute(const Grid& from, Species& old, const Grid& to, Species& fresh);

}  // namespace devia
