#pragma once

#include <string>

#include "devia/deck/config.hpp"

namespace devia {

/// Why a method cannot solve a deck's equation, in words that name the key. Empty if it can.
std::string refusal(const Config& config, Method method);

/// Whether ions or a magnetic field mix the components of the velocity.
bool turns_velocities(const Config& config);

}  // namespace devia
