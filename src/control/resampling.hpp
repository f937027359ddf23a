#pragma once

#include "control/weight.hpp"

namespace devia::control {

/// Why the signed particles are resampled.
enum class Trigger {
  none,
  smoothed,  ///< by collisions
  crowded,   ///< since the last time
  faded,     ///< the signal has, and no longer accounts for the count
  noisy,     ///< nothing but noise keeps the count above its aim
  short_of_partners
};

/// Whether f_d is mostly heat flux, which a fast tail carries: among ions, or in an uneven box.
bool carries_heat(const Situation& now);

/// Whether nothing can have put a beam, or a foreign tail, into any cell.
bool is_calm(const Situation& now);

/// What a step of so many collision times adds to a cell's smoothing.
double smoothing_of(const Situation& now, double collisions, double dt);

/// Whether collisions at this rate will smooth a cell before long. Cancelling pairs would blur what they mix.
bool smooths_soon(const Situation& now, double collision_rate, double dt);

/// The radians by which streaming has mixed f_d since the last resampling, if the fine structure that this
/// makes is of no consequence: a weak wave's is absorbed before the field can bring it back. Else 0.
double harmless_mixing(const Situation& now, double dt);

Trigger resampling_trigger(const Situation& now, double dt);

Occasion occasion_of(const Situation& now, Trigger trigger);

/// Whether collisions have smoothed a cell, in this many collision times, so that a basis can hold its f_d.
bool is_smoothed(double smoothing);

/// The probability that a cell takes part, given its Peaks::smoothing and Peaks::signed_share.
double resampling_chance(const Situation& now, Trigger trigger, double smoothing, double signed_share);

}  // namespace devia::control
