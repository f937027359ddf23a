#pragma once

#include "scheme/census.hpp"

namespace devia {

// `particles.weight = auto`: the weight follows the size of f_d, so that the count stays near its aim.

/// Sets the weight for particles that will carry this mass, regardless of sign.
void start_weight(const Config& config, const Census::Peaks& peaks, double mass, Clock& clock);

/// The factor by which to multiply the signed particles now, and to divide their weight: at most 2, and mostly 1.
/// A change that can wait does so unless it is `convenient`.
double next_gain(const Config& config, const Census& census, bool convenient, Clock& clock);

}  // namespace devia
