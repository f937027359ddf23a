#pragma once

#include <string>
#include <vector>

#include "devia/scheme/state.hpp"
#include "start/survey.hpp"

namespace devia {

/// How a run will start.
struct Plan {
  Config config;       ///< with the method that it takes
  std::string reason;  ///< for that method, if the deck leaves it to `auto`
  std::vector<std::string> warnings;
  Survey survey;  ///< empty if nothing needs it

  // The mass that particles will carry, regardless of sign.
  double initial_mass = 0;  ///< at t = 0
  double fed_mass = 0;      ///< by the gradients, once they have had time

  double mass() const { return initial_mass + fed_mass; }
};

/// Collective. Fills in the fluid, its closure, the method and the weight at t = 0.
Plan start_fluid(const Config& config, Physics& physics, State& state);

/// Collective. Then loads the particles.
void start_particles(const Plan& plan, const Physics& physics, State& state);

}  // namespace devia
