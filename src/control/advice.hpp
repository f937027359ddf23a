#pragma once

#include <string>
#include <vector>

#include "control/situation.hpp"

namespace devia::control {

struct Advice {
  std::string topic;  ///< the user hears of each one once
  std::string text;
};

/// What the user should know of the run as it stands.
std::vector<Advice> advise(const Situation& now);

}  // namespace devia::control
