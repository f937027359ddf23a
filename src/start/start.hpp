#pragma once

#include "devia/scheme/state.hpp"
#include "physics/physics.hpp"

namespace devia {

/// The mass that particles will carry, regardless of sign.
struct Outlook {
  double initial = 0;  ///< at t = 0
  double fed = 0;      ///< by the gradients, once they have had time

  double mass() const { return initial + fed; }
};

/// Collective. Fills in the fluid, its closure and the weight at t = 0.
Outlook start_fluid(const Config& config, const Physics& physics, State& state);

/// Collective. Then loads the particles.
void start_particles(const Config& config, const Physics& physics, const Outlook& outlook, State& state);

}  // namespace devia
