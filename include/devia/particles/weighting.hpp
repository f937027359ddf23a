#pragma once

#include "devia/grid/field.hpp"
#include "devia/particles/push.hpp"

namespace devia {

/// The impulse of the force ∇φ over a time, linear across the cell at `at`.
Impulse linear_impulse(const Field& potential, std::ptrdiff_t at, double time);

/// Linear weighting between particles and the cells' corners, for `pic`. A compensating filter cancels its
/// smoothing to fourth order. Gathering is the transpose of depositing, so momentum is conserved.
class LinearWeighting {
 public:
  explicit LinearWeighting(const Grid& grid);

  /// Takes in one cell's particles, each of which adds `density`.
  void deposit(const Cell& cell, const Particles& particles, double density);
  /// The same from their `multilinear_sums`.
  void deposit_sums(const Cell& cell, const std::array<double, 8>& sums, double density);
  /// Collective. The cell averages of the density, once every cell has been deposited.
  const Field& density();

  /// Collective. Readies `impulse` for the force ∇φ.
  void spread_force(const Field& potential);
  Impulse impulse(const Cell& cell, double time) const;

 private:
  const Grid& grid_;
  int terms_;  // of a Multilinear on this grid
  Field sums_;
  Field scratch_;
  Field force_;  // at each cell's lowest corner
};

}  // namespace devia
