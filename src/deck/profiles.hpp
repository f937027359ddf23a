#pragma once

#include <string>
#include <vector>

#include "devia/deck/config.hpp"

namespace devia::deck {

/// Samples the initial profiles inside the cells, or inside some of them on a large grid. Throws InputError
/// for a value that is not finite, and for a density or temperature that is not positive; one population of
/// several may vanish in places. Returns warnings of a grid that is too coarse and of a jump at a periodic
/// edge.
std::vector<std::string> check_profiles(const Config& config);

}  // namespace devia::deck
