#pragma once

#include "harmonics/stencil.hpp"

namespace devia::harmonics {

/// (3/2) n ∂t T = −∇·q, as fluxes through the cells' faces, so that energy is exact.
class Conduction {
 public:
  explicit Conduction(const Grid& grid);

  /// Collective. Takes q from the plasma at the `corners`, and advances the energy of `fluid` but not its
  /// halo. Where a jump in the profiles would draw a cell below the temperature `floor`, that cell gives
  /// less. Returns whether any did.
  bool advance(const Field& corners, Stagger& stagger, double dt, double floor, Field& fluid);

 private:
  /// What passes in a step through the lower face of the cell at `at`, over the cell's volume.
  double passing(int axis, std::ptrdiff_t at) const;

  const Grid& grid_;
  Field fluxes_;
  Field shares_;  ///< of its outflow that each cell gives
  Vec3 per_flux_{};
};

}  // namespace devia::harmonics
