#pragma once

#include <algorithm>

#include "control/constants.hpp"
#include "control/situation.hpp"

// `particles.fluid_switch`.
namespace devia::control {

enum class Standing {
  kinetic,
  quiet,  ///< has little signal, beside the box's
  fluid,  ///< has a stress and a heat flux that follow its gradients
};

/// What decides a cell's standing.
struct CellSignal {
  double count = 0;   ///< of its signed particles
  double drive = 0;   ///< the moments that this step adds, and those on the grid, in particles
  double lives = 0;   ///< the step, over the life of its heat flux
  bool plain = true;  ///< neither ions nor a magnetic field act on it
};

/// For a step that collides for `dt`.
class SwitchRule {
 public:
  SwitchRule(const Situation& now, double dt);

  /// A quick test that spares most kinetic cells the next one.
  bool may_switch(double count) const {
    return is_on_ && (count == 0 || count < most_if_quiet_ || is_stiff_);
  }

  Standing standing_of(const CellSignal& cell) const {
    if (cell.plain && cell.lives > fluid_lives) return Standing::fluid;
    const bool rests = cell.count == 0 && cell.drive < resting_drive;
    return rests || (cell.plain && std::max(cell.count, cell.drive) < most_if_quiet_) ? Standing::quiet
                                                                                      : Standing::kinetic;
  }

  /// In particles: the moments that a quiet cell keeps on the grid. Larger ones are sampled.
  double most_on_grid() const { return std::max(resting_drive, unsampled_share * most_if_quiet_); }

 private:
  bool is_on_;
  bool is_stiff_;
  double most_if_quiet_;
};

}  // namespace devia::control
