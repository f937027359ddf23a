#include "control/fluid_switch.hpp"

namespace devia::control {

/// Beams are no small deviation, and partners must go on colliding.
SwitchRule::SwitchRule(const Situation& now, double dt)
    : is_on_(now.config.particles.fluid_switch && now.config.initial.size() == 1 &&
             now.clock.coarse_weight == 0),
      is_stiff_(now.census.peaks.collision_rate * dt > fluid_lives),
      most_if_quiet_(
          now.collisions.smooths ? std::min(noise_floor, quiet_share * now.census.peaks.signed_count) : 0) {}

}  // namespace devia::control
