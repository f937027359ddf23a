#pragma once

#include <string>
#include <vector>

#include "devia/deck/config.hpp"

namespace devia::deck {

/// Warnings of values that are absurd for their keys, as after a unit was left out. The Config is still in
/// SI.
std::vector<std::string> unit_slips(const Config& config);

}  // namespace devia::deck
