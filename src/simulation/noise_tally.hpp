#pragma once

#include "scheme/scheme.hpp"

namespace devia {

/// Collective. Adds one snapshot to State::tallies, unless they have this step's already. They never steer
/// the run.
void tally_noise(const Observables& observables, const NoisePower& power, State& state);

Noise noise_of(const State& state);

}  // namespace devia
