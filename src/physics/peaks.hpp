#pragma once

#include <algorithm>
#include <cmath>

namespace devia {

/// The largest value of each in any cell. Maxima are exact, so they are the same on any number of ranks.
struct Peaks {
  double transport_rate = 0;  ///< Σ (|u| + 2.5 √T)/Δx over the axes
  double density = 0;
  double collision_rate = 0;   ///< μ, or A (ρ + Z n_b) / T^(3/2)
  double departure = 0;        ///< of stress and heat flux
  double relaxation_rate = 0;  ///< the collision rate times the distance from M
  double signed_share = 0;     ///< the signed particles' mass, regardless of sign, over M's
  double signed_count = 0;
  double smoothing = 0;  ///< collision times since the cell was resampled
  double rank_cost = 0;  ///< and the largest cost of a rank
  double temperature = 0;
  double coldness = 0;        ///< 1/T
  double collision_time = 0;  ///< 1/`collision_rate`
  double heating_rate = 0;    ///< at which T grows, now or soon
  double gyro_frequency = 0;
  double ion_drift = 0;  ///< |u|/√T, where ions scatter

  /// Whether the cells differ so much that none may decide for the others.
  bool is_uneven() const { return temperature * coldness > 2 || collision_rate * collision_time > 4; }
};

/// What the physics asks of the step's length. Each term lowers what concerns it.
struct StepLimits {
  double stable = HUGE_VAL;  ///< a given `time.step` is refused above this
  const char* cause = "";    ///< of `stable`, for that message
  double accurate = HUGE_VAL;
  double preferred = HUGE_VAL;  ///< heeded only while that is affordable

  void keep_stable(double step, const char* why) {
    if (step < stable) stable = step, cause = why;
  }
  void keep_accurate(double step) { accurate = std::min(accurate, step); }
  void prefer(double step) { preferred = std::min(preferred, step); }
};

}  // namespace devia
