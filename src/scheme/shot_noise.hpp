#pragma once

#include "scheme/scheme.hpp"

namespace devia {

/// Collective. The noise of particles of one weight, from their number.
NoisePower shot_noise(const Config& config, const Physics& physics, const State& state);

}  // namespace devia
