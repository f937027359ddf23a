#pragma once

#include "devia/deck/config.hpp"

namespace devia {

/// The first time after `time` that gets a snapshot: a multiple of the interval, or the end.
double next_snapshot_time(const Config& config, double time);

/// Whether the step from `before` to `after` reaches or passes a multiple of the interval, or the end.
bool checkpoint_due(const Config& config, double before, double after);

}  // namespace devia
