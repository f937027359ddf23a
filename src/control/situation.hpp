#pragma once

#include "census/census.hpp"
#include "physics/collision_term.hpp"

namespace devia::control {

/// All that a rule may look at. It is the same on every rank, so every rank decides alike. The rules of this
/// folder change nothing and never communicate.
struct Situation {
  const Config& config;
  CollisionTraits collisions;
  const Census& census;
  const Clock& clock;

  double cells() const { return static_cast<double>(config.grid.cell_count()); }
  double signed_count() const { return static_cast<double>(census.signed_count()); }
  double cell_mass() const { return clock.mean_density * config.grid.cell_volume(); }
};

}  // namespace devia::control
