#pragma once

#include "control/time_step.hpp"

namespace devia::control {

/// The time for which this step collides the particles and makes new ones. Mostly that is its own length.
///
/// The Courant limit adds up the axes, so a step in 3D is a third of what accuracy asks for. Then only the
/// middle one of three steps collides, for all three, and the span of the other two is 0.
double collision_span(const Situation& now, const Stride& stride);

}  // namespace devia::control
