#pragma once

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

/// A quick test that spares most kinetic cells the next one.
bool may_switch(const Situation& now, double count, double dt);

Standing standing_of(const Situation& now, const CellSignal& cell);

/// In particles: the moments that a quiet cell keeps on the grid. Larger ones are sampled.
double most_on_grid(const Situation& now);

}  // namespace devia::control
