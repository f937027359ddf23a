#pragma once

#include <fftw3.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "devia/deck/config.hpp"

namespace devia {

/// The transform that makes the Laplacian diagonal along one axis: Fourier, or cosine between walls.
class AxisSpectrum {
 public:
  AxisSpectrum(const Box& box, int axis)
      : cells_(box.cells[axis]),
        spacing_(box.spacing(axis)),
        walls_(box.boundary[axis] != Boundary::periodic) {}

  fftw_r2r_kind forward() const { return walls_ ? FFTW_REDFT10 : FFTW_R2HC; }
  fftw_r2r_kind backward() const { return walls_ ? FFTW_REDFT01 : FFTW_HC2R; }
  /// What the forward and backward transforms together multiply by. An axis of one cell is not transformed.
  double gain() const { return cells_ == 1 ? 1.0 : period(); }

  /// The eigenvalue of −∂² at an index of the transform: (4s²/h²)(1 + s²/3), with s = sin(kh/2).
  double eigenvalue(int index) const {
    const int mode = walls_ ? index : std::min(index, cells_ - index);
    const double s2 = square(std::sin(std::numbers::pi * mode / period()));
    return 4 * s2 * (1 + s2 / 3) / square(spacing_);
  }

 private:
  double period() const { return walls_ ? 2.0 * cells_ : cells_; }

  int cells_;
  double spacing_;
  bool walls_;
};

}  // namespace devia
