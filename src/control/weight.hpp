#pragma once

#include "control/situation.hpp"

// `particles.weight = auto`: the weight follows the size of f_d, so that the count stays near its aim.
namespace devia::control {

/// The share of the cells that a deviation disturbs, given the sums over them of its size and of the square.
double disturbed_share(const Config& config, double sum, double sum_of_squares);

/// The new Clock::disturbed_share. It rises at once, and falls slowly.
double recent_share(const Situation& now, double dt);

/// The count that the whole box should have. With `particles.fluid_switch`, calm cells add nothing to it.
double aimed_count(const Situation& now);

/// The weight for particles that will carry this mass, regardless of sign.
double first_weight(const Situation& now, double mass);

/// About the most particles that the stress and heat flux account for, less their noise.
double signal_count(const Situation& now);

/// Whether the stress and heat flux have this many times the power that noise could give them.
bool stands_out(const Situation& now, double factor);

/// Whether the count is above its aim because noise breeds particles. Heavier ones would then be just as
/// many, and louder, so the count is let be.
bool held_up_by_noise(const Situation& now);

/// What a step does to the signed particles besides.
enum class Occasion {
  redrawn,     ///< draws them afresh, which makes a change of weight free
  recovering,  ///< nothing, shortly after a resampling
  other
};

struct Reweighing {
  double gain;          ///< by which to multiply the signed particles, and to divide their weight; mostly 1
  double recent_count;  ///< the new Clock::recent_count
  /// By which to divide the weight once more, in place of that much of the step's absorption. To absorb
  /// particles and split the others would do the same, with the noise of both.
  double fading = 1;
};

/// `span` is the step's `collision_span`.
Reweighing reweigh(const Situation& now, Occasion occasion, double dt, double span);

}  // namespace devia::control
