#pragma once

#include "control/situation.hpp"

namespace devia::control {

/// The time for which markers collide in this step: all since they last did, or 0 while that is too short to
/// matter. Clock::since_renewal holds the time before this step.
double time_to_collide(const Situation& now, double dt);

/// The share of a cell's Maxwellian that has no markers, given the share that `count` of them seem to cover.
double hole_in(double covered, std::size_t count);

struct BackgroundReview {
  double miss;               ///< by which the markers' estimate of the background's mass is off
  double scatter;            ///< of that estimate, were they placed at random
  double deviation_squares;  ///< the variance of the markers with the background taken out,
  double whole_squares;      ///< and without
};

/// Whether the markers still cover the background, and are quieter for leaving it out.
bool background_serves(const BackgroundReview& review);

/// Whether a cell's Maxwellian by splines, measured in `frame`, is better than that of its `own` markers.
bool splines_serve(const Maxwellian& smooth, const Maxwellian& own, const Maxwellian& frame);

/// The share of the squared difference from the twin that is the run's own noise.
double own_share_of_twin_power(const Config& config);

}  // namespace devia::control
