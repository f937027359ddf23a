#pragma once

#include <cmath>

#include "devia/fluid/maxwellian.hpp"

namespace devia {

/// A drifting Maxwellian with a temperature for each axis.
struct Gaussian {
  double density;
  Vec3 velocity;
  Vec3 temperature;

  static Gaussian of(const Maxwellian& m) {
    return {m.density, m.velocity, {m.temperature, m.temperature, m.temperature}};
  }

  /// How far its shape is from a Maxwellian's: the L2 norm of the difference, while that is small.
  double distance(const Maxwellian& m) const {
    double squared = 0;
    for (int a = 0; a < 3; ++a) {
      squared += square(velocity[a] - m.velocity[a]) / m.temperature +
                 square(std::log(temperature[a] / m.temperature)) / 2;
    }
    return std::sqrt(squared);
  }

  /// Its value at v, in units in which `unit` is 1 at its own centre.
  double value(const Vec3& v, const Maxwellian& unit) const {
    double exponent = 0;
    double volume = 1;
    for (int a = 0; a < 3; ++a) {
      exponent -= square(v[a] - velocity[a]) / (2 * temperature[a]);
      volume *= temperature[a] / unit.temperature;
    }
    return density / unit.density * std::exp(exponent) / std::sqrt(volume);
  }

  /// The logarithm of that at its centre.
  double log_peak(const Maxwellian& unit) const {
    double level = std::log(density / unit.density);
    for (const double along : temperature) level -= std::log(along / unit.temperature) / 2;
    return level;
  }

  /// Adds its Grad's moments in a frame, as LowMoments lists them.
  void add_moments(const Maxwellian& frame, std::array<double, 13>& moments) const {
    Vec3 c{};
    Vec3 c2{};
    for (int a = 0; a < 3; ++a) {
      c[a] = (velocity[a] - frame.velocity[a]) / frame.thermal_speed();
      c2[a] = square(c[a]) + temperature[a] / frame.temperature;
    }
    const double sum = c2[0] + c2[1] + c2[2];
    std::array<double, 13> own{1,
                               c[0],
                               c[1],
                               c[2],
                               (sum - 3) / std::sqrt(6.0),
                               (c2[0] - c2[1]) / 2,
                               (3 * c2[2] - sum) / std::sqrt(12.0),
                               c[0] * c[1],
                               c[0] * c[2],
                               c[1] * c[2]};
    for (int a = 0; a < 3; ++a)
      own[10 + a] = c[a] * (sum + 2 * temperature[a] / frame.temperature - 5) / std::sqrt(10.0);
    for (std::size_t k = 0; k < own.size(); ++k) moments[k] += density * own[k];
  }
};

}  // namespace devia
