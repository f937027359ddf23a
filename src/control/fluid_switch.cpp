#include "control/fluid_switch.hpp"

#include "control/constants.hpp"

namespace devia::control {

namespace {

double most_if_quiet(const Situation& now) {
  return now.collisions.smooths ? std::min(noise_floor, quiet_share * now.census.peaks.signed_count) : 0;
}

}  // namespace

/// Beams are no small deviation, and partners must go on colliding.
bool may_switch(const Situation& now, double count, double dt) {
  if (!now.config.particles.fluid_switch || now.config.initial.size() > 1 || now.clock.coarse_weight > 0)
    return false;
  return count == 0 || count < most_if_quiet(now) || now.census.peaks.collision_rate * dt > fluid_lives;
}

Standing standing_of(const Situation& now, const CellSignal& cell) {
  if (cell.plain && cell.lives > fluid_lives) return Standing::fluid;
  if (cell.count == 0 && cell.drive < resting_drive) return Standing::quiet;
  return cell.plain && std::max(cell.count, cell.drive) < most_if_quiet(now) ? Standing::quiet
                                                                             : Standing::kinetic;
}

double most_on_grid(const Situation& now) {
  return std::max(resting_drive, unsampled_share * most_if_quiet(now));
}

}  // namespace devia::control
