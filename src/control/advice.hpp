#pragma once

#include <string>
#include <vector>

#include "control/situation.hpp"

namespace devia::control {

struct Advice {
  std::string topic;  ///< the user hears of each one once
  std::string text;
};

/// What the user should know of the run as it stands. `first` are its totals at an earlier time.
std::vector<Advice> advise(const Situation& now, const Totals& first);

/// The warning that a run's noise deserves, or nothing.
std::string noise_warning(const Config& config, const Noise& noise);
/// Likewise for the truncation error of `harmonics`.
std::string truncation_warning(const Noise& error);

}  // namespace devia::control
