#pragma once

#include "devia/grid/grid.hpp"

namespace devia {

/// −∂² along one axis, to fourth order. Differences come first, as they are exact for a smooth field.
class MinusSecondDerivative {
 public:
  MinusSecondDerivative(const Grid& grid, int axis)
      : stride_(grid.stride(axis)), scale_(1 / (12 * square(grid.box().spacing(axis)))) {}

  /// At `u[0]`.
  double operator()(const double* u) const {
    const double near = (u[0] - u[-stride_]) + (u[0] - u[stride_]);
    const double far = (u[0] - u[-2 * stride_]) + (u[0] - u[2 * stride_]);
    return scale_ * (16 * near - far);
  }

 private:
  std::ptrdiff_t stride_;
  double scale_;
};

}  // namespace devia
