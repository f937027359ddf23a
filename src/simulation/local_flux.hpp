#pragma once

#include "devia/scheme/observables.hpp"
#include "harmonics/local_limit.hpp"
#include "physics/physics.hpp"

namespace devia {

/// Collective. Fills in `heat_flux_local` and `knudsen` from the density and the temperature, for a deck with
/// ions. Without Landau collisions there is no such limit, and they stay without components.
void add_local_flux(const Config& config, const Physics& physics, harmonics::LocalLimit& limit,
                    Observables& observables);

}  // namespace devia
