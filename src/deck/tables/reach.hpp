#pragma once

#include <string>
#include <vector>

#include "devia/deck/config.hpp"

namespace devia::deck {

/// Throws InputError, with the table's file and line, if a formula asks a table for more than it has,
/// anywhere in the box and up to the end. Returns warnings of a table of which only a sliver is used, as
/// after a slip in units. The Config is still in the deck's units.
std::vector<std::string> check_reach(const Config& config);

}  // namespace devia::deck
