#pragma once

#include <string>

#include "devia/deck/config.hpp"
#include "devia/scheme/simulation.hpp"

namespace devia {

/// What a run will write from some time on.
struct DiskNeed {
  double snapshots = 0;
  double bytes = 0;
};

DiskNeed disk_need(const Config& config, const Forecast& forecast, double from_time);

/// On one rank. A warning if that is more than the output directory's disk has free, or a burden on any; else
/// nothing.
std::string disk_warning(const Config& config, const DiskNeed& need);

}  // namespace devia
