#pragma once

#include <functional>

#include "devia/deck/config.hpp"

namespace devia {

/// The scales of an acceleration that drives the plasma from outside, over the whole run.
struct DriveScales {
  using Drive = std::function<double(int component, const Vec3& position, double time)>;

  /// Finds them from a scatter of points and times, which is the same on every rank. They are rounded up to
  /// powers of two, so that another `time.end` seldom changes the steps before it.
  DriveScales(const Config& config, int components, const Drive& drive);

  /// As Term::coming_shear.
  double coming_shear(double time, double response_rate) const;

  double frequency = 0;     ///< at which it changes
  double transit_rate = 0;  ///< one over the time in which it takes a particle at rest across a cell
  double gradient = 0;      ///< the steepest
  double last_active = 0;   ///< the time from which its gradient is negligible
};

}  // namespace devia
