#pragma once

#include "start/survey.hpp"

namespace devia {

/// Collective. Places the markers and their twin, and sets their weights and their background.
void load_markers(const Config& config, const Survey& survey, State& state);

}  // namespace devia
