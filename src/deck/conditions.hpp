#pragma once

#include "deck/keys.hpp"

// When a key is idle, or conflicts with another. Each returns the setting that is the cause, or nothing.
namespace devia::deck {

using Condition = decltype(Key::ignored_with);

/// For a key of one collision model.
Condition only_for(const char* model);
/// The same, if markers and harmonics have no use for it.
Condition only_for_particles(const char* model);

std::string only_for_hdp(const Settings& earlier);
std::string with_harmonics(const Settings& earlier);
std::string with_markers(const Settings& earlier);
std::string without_harmonics(const Settings& earlier);
std::string with_ambipolar(const Settings& earlier);
std::string with_si(const Settings& earlier);
std::string without_own_strength(const Settings& earlier);
std::string without_coefficient(const Settings& earlier);
std::string without_coulomb_log(const Settings& earlier);
std::string ions_with_ambipolar(const Settings& settings);
std::string without_coarse_particles(const Settings& earlier);
std::string with_fixed_weight(const Settings& earlier);
std::string without_fourier(const Settings& earlier);
std::string langevin_with_pic(const Settings& settings);

}  // namespace devia::deck
