#pragma once

#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Whether two sets of signed particles sample one function, to within their noise: a χ² test on a coarse
/// histogram in all three velocities and on a fine one in each. `fresh` has `gain` times as many particles
/// for the same mass.
bool agree(const Particles& old, const Particles& fresh, double gain, const Maxwellian& frame);

}  // namespace devia
