#pragma once

#include <array>

#include "devia/grid/field.hpp"

namespace devia::harmonics {

enum class Site { centre, corner };

/// From the four values around a point, halfway between the middle two, along one axis.
struct Stencil {
  using Weights = std::array<double, 4>;

  /// Where the first of the four lies, from the place of the result.
  static constexpr int first_towards(Site site) { return site == Site::corner ? -2 : -1; }

  Weights mean() const {
    return {-sharpness / 16, 0.5 + sharpness / 16, 0.5 + sharpness / 16, -sharpness / 16};
  }
  Weights change() const { return {sharpness / 24, -1 - sharpness / 8, 1 + sharpness / 8, -sharpness / 24}; }
  /// The flux through a face, from the three corners around it, whose difference is `change`.
  Weights flux() const { return {-sharpness / 24, 1 + sharpness / 12, -sharpness / 24, 0}; }

  /// 1 is of fourth order. 0 is of second order, and does not overshoot at a jump.
  double sharpness = 1;
};

/// The places of this rank's cells, or of the corners that their stencils reach, counted from its first cell.
Brick reach_of(const Grid& grid, Site site);
std::ptrdiff_t place_of(const Grid& grid, const Index3& from_first_cell);

/// Takes one component of a Field between the cells' centres, corners and faces. The source needs its halo,
/// or all corners within reach. What lands beyond the reach is finite, and meaningless.
class Stagger {
 public:
  explicit Stagger(const Grid& grid) : grid_(grid), between_(grid, {even, even}) {}

  void mean(const double* from, Site site, double* to);
  void derivative(int axis, const double* from, Site site, double* to);
  /// From corners to each cell's lower face along `axis`.
  void flux(int axis, const double* from, double* to);

  Stencil stencil;

 private:
  /// `weights` along `axis`, and the mean along the others.
  void apply(int axis, const Stencil::Weights& weights, const double* from, Site site, double* to);

  const Grid& grid_;
  Field between_;
};

}  // namespace devia::harmonics
