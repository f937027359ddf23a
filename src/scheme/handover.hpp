#pragma once

#include "devia/scheme/state.hpp"
#include "physics/physics.hpp"

namespace devia {

/// Collective. Rewrites a state for the method of `config`, with the same mass, momentum and energy. That is
/// `pic`, from signed particles or markers, or `hdp`, from markers.
void hand_over(const Config& config, Physics& physics, State& state, Timers& timers);

}  // namespace devia
