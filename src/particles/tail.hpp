#pragma once

#include "devia/core/random.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

// The fast tail: particles that no polynomial times the cell's Maxwellian can stand for.
namespace devia {

/// Moves the particles with |c| ≥ `speed` to `tail`, which loses what it held.
void split_tail(Particles& particles, const Maxwellian& frame, double speed, Particles& tail);

/// The same, but a slower one goes too, with the odds (|c|/`even_speed`)⁸. What stays then has no sharp edge.
void split_tail(Particles& particles, const Maxwellian& frame, double speed, double even_speed,
                Random& random, Particles& tail);

}  // namespace devia
