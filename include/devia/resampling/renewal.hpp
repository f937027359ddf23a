#pragma once

#include "devia/core/random.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Draws about `count` coarse particles from M + f_d in one cell, with the drift and temperature of M.
/// `density` is what one signed particle adds to the cell.
void renew_coarse(const Maxwellian& maxwellian, const Particles& signed_particles, double density,
                  double count, Random& random, Particles& coarse);

}  // namespace devia
