#pragma once

#include "scheme/census.hpp"

namespace devia {

// `particles.weight = auto`: the weight follows the size of f_d, so that the count stays near its aim.

/// Sets the weight for particles that will carry this mass, regardless of sign.
void start_weight(const Config& config, const Census::Peaks& peaks, double mass, Clock& clock);

/// Whether the count is above its aim because noise breeds particles. Heavier ones would then be just as
/// many, and louder, so the count is let be, up to twice its aim or 500 a cell.
bool held_up_by_noise(const Config& config, const Census& census);

/// What a step does to the signed particles besides.
enum class Occasion {
  redrawn,     ///< draws them afresh, which makes a change of weight free
  recovering,  ///< nothing, shortly after a resampling
  other
};

/// The factor by which to multiply the signed particles now, and to divide their weight: at most 2, and
/// mostly 1.
double next_gain(const Config& config, const Census& census, Occasion occasion, double dt, Clock& clock);

}  // namespace devia
