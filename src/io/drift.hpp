#pragma once

#include <cmath>
#include <cstddef>

#include "devia/deck/config.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Takes particles back along one axis to the time of their velocities: they are stored Clock::lead ahead.
class DriftBack {
 public:
  struct Point {
    double position;  ///< in cells, in [0, cells)
    float velocity;
  };

  DriftBack(const Box& box, int axis, double lead)
      : axis_(axis),
        cells_(box.cells[axis]),
        period_(box.boundary[axis] == Boundary::reflecting ? 2 * cells_ : cells_),
        cells_per_speed_(lead / box.spacing(axis)) {}

  Point operator()(const Index3& cell, const Particles& particles, std::size_t i) const {
    float velocity = particles.velocity(axis_)[i];
    double position = cell[axis_] + (std::abs(particles.offset(axis_)[i]) - velocity * cells_per_speed_);
    if (position >= 0 && position < cells_) return {position, velocity};

    position -= period_ * std::floor(position / period_);
    if (position >= cells_ && period_ > cells_) {  // in the box's mirror image
      position = period_ - position;
      velocity = -velocity;
    }
    return {std::fmin(std::fmax(position, 0.0), cells_ * (1 - 0x1p-50)), velocity};
  }

 private:
  int axis_;
  double cells_;
  double period_;
  double cells_per_speed_;
};

}  // namespace devia
