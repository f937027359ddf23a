#pragma once

#include <vector>

#include "control/method.hpp"
#include "physics/physics.hpp"
#include "velocity/gaussian.hpp"

namespace devia {

/// The initial state in a few numbers, which are the same on any number of ranks.
struct Survey {
  /// One population, over the whole box.
  struct Spread {
    Gaussian mean;
    double thinnest;   ///< the least density
    Vec3 drift_range;  ///< the furthest that its drift is from the mean
    Vec3 coldest;
    Vec3 hottest;
  };

  std::vector<Spread> populations;  ///< as in Config::initial
  Maxwellian mean;                  ///< of the cells' Maxwellians
  double oscillation = 0;           ///< the speed that the initial field will give
  bool uniform = false;
  control::Regime regime;  ///< but for `stirring`

  /// Whether the mean f has more than one hump along an axis, without which it cannot be unstable.
  bool has_humps(int axis) const;
};

/// Collective. The profiles' wave number, times the mean free path of a plasma with their mean temperature
/// and mean rate of scattering. `state` needs its fluid, with the halo, and its mean density.
double knudsen_number(const Config& config, const Physics& physics, const State& state);

/// Collective. `state` needs its fluid, with the halo, and its mean density. Solves for its potential.
Survey take_survey(const Config& config, Physics& physics, State& state);

}  // namespace devia
