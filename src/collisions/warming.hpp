#pragma once

#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Changes the temperature of particles that sample all of f by the factor `gain`, as a source M (c² − 3)
/// would: it leaves their stress and heat flux alone, which a plain stretch of the velocities does not.
/// `m` is their own Maxwellian.
void warm(Particles& particles, const Maxwellian& m, double gain);

}  // namespace devia
