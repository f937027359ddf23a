#pragma once

#include "devia/velocity/basis.hpp"
#include "markers/background.hpp"

namespace devia {

/// One cell's markers beside the cell's own Maxwellian M: what collisions need to do with them.
struct MarkerCell {
  /// The change of ln ρ, u/√T and ln T across the cell, along one axis.
  using Change = std::array<double, 5>;

  Particles& markers;
  const Background& background;
  double density;  ///< that a deviation of 1 adds to the cell
  Maxwellian maxwellian;
  std::array<Change, 3> change;

  /// Sets each deviation to `keep` times itself, plus `factor` times M − f₀. So with 1 and −1 the markers
  /// come to carry f − M, and with 1 and 1 they go back. Returns the share of M that the markers cover.
  double blend(double keep, double factor) const;

  /// Adds the function (M/ρ) Σ m ψ, for a basis of one of the first three shapes.
  void add(const Basis& basis, const Modes& modes) const;

  /// Multiplies each volume by e^(power c²/2). A random step that leaves M as it is keeps M times the volume:
  /// call this with −1 before it, and with 1 after it.
  void weigh_volumes(double power) const;

  LowMoments moments() const { return measure_low(markers, maxwellian, density); }

  /// Gives the markers back the mass, momentum and energy of `moments`.
  void restore(const LowMoments& moments) const;
};

}  // namespace devia
