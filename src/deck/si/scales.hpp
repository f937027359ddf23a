#pragma once

#include <string>
#include <vector>

#include "devia/deck/config.hpp"

namespace devia::deck {

/// The scales by which a physicist checks an SI deck, a line for each: their ranges over the initial state.
/// None for a normalised deck.
std::vector<std::string> scale_lines(const Config& config);

}  // namespace devia::deck
