#pragma once

#include "devia/grid/field.hpp"
#include "markers/motion.hpp"

namespace devia {

/// Quadratic splines between markers and the cells' centres. They alias far less than linear ones, and
/// filters cancel their smoothing to sixth order. Gathering is the transpose of depositing, so no marker
/// pushes itself.
class QuadraticWeighting {
 public:
  explicit QuadraticWeighting(const Grid& grid);

  /// Takes in one cell's markers; a deviation of 1 adds `density`. Returns the sum of what they add.
  double deposit(const Cell& cell, const Particles& markers, double density);
  /// Collective. The cell averages of the density, once every cell has been deposited.
  const Field& density();

  /// Collective. The cell averages of the markers' LowMoments in a frame, which must not move across a wall.
  Field moments(const Species& markers, const Maxwellian& frame, double density);

  /// Collective. Readies `impulse` for the force ∇φ.
  void spread_force(const Field& potential);
  std::array<Multiquadratic, 3> impulse(const Cell& cell, double time) const;

 private:
  void spread(Field& sums, int first);
  void sharpen(double* values, std::ptrdiff_t stride, double second, double fourth);

  const Grid& grid_;
  int terms_;  // of a Multiquadratic on this grid
  Field sums_;
  Field scratch_;
  Field force_;
  Field coefficients_;
};

}  // namespace devia
