#pragma once

#include "devia/core/random.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Leaves `factor` copies of each particle in the mean: drops some if it is below 1, and doubles some if it
/// is between 1 and 2.
void multiply(Particles& particles, double factor, Random& random);

/// Appends to `to` the particles with `lowest` ≤ |c| < `highest`.
void append_by_speed(const Particles& from, const Maxwellian& frame, double lowest, double highest,
                     Particles& to);

std::size_t count_negative(const Particles& particles);

}  // namespace devia
