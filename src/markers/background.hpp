#pragma once

#include <vector>

#include "velocity/gaussian.hpp"

namespace devia {

/// What markers leave out of f: populations that are the same everywhere and at all times. A marker carries
/// its volume in phase space times f − f₀, so its noise scales with that difference.
struct Background {
  Maxwellian unit;  ///< volumes are measured against this: it would put the mass e^log_volume on a marker at
                    ///< its centre
  std::vector<Gaussian> populations;

  static Background from(const std::vector<double>& list) {
    Background background{{list.at(0), {list.at(1), list.at(2), list.at(3)}, list.at(4)}, {}};
    for (auto p = list.begin() + 5; list.end() - p >= 7; p += 7)
      background.populations.push_back({p[0], {p[1], p[2], p[3]}, {p[4], p[5], p[6]}});
    return background;
  }

  /// For State::parameters.
  std::vector<double> list() const {
    std::vector<double> values{unit.density, unit.velocity[0], unit.velocity[1], unit.velocity[2],
                               unit.temperature};
    for (const Gaussian& g : populations) {
      values.push_back(g.density);
      values.insert(values.end(), g.velocity.begin(), g.velocity.end());
      values.insert(values.end(), g.temperature.begin(), g.temperature.end());
    }
    return values;
  }

  double density() const {
    double sum = 0;
    for (const Gaussian& g : populations) sum += g.density;
    return sum;
  }
};

}  // namespace devia
