#pragma once

#include "control/situation.hpp"

namespace devia::control {

/// The longest step that `time.step` allows now. A given step is shortened only if it has turned unstable.
double longest_step(const Situation& now);

/// What `time.step = auto` takes, or `dt` if that is longer or nothing limits it. Upkeep of the particles is
/// timed in these, so that a shorter step does not bring more of it.
double natural_step(const Situation& now, double dt);

/// Throws InputError if a given `time.step` is unstable.
void check_step(const Situation& now);

struct Stride {
  double dt;
  bool arrives;
  double further = 0;  ///< steps like it that follow before the target
};

/// The next of the equal steps to `target`. It keeps the last step's length while that fits, since a change
/// costs an extra drift.
Stride next_stride(const Clock& clock, double target, double longest);

}  // namespace devia::control
