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
  bool advance(const Field& corners, Stagger& stagger, double dt, double floor, bool wary, Field& fluid);

  /// The largest share of its energy above the floor that one of this rank's cells lost in the last step.
  /// While that is small on all ranks, a step need not be `wary`: it then holds no cell back, and needs no
  /// reduction.
  double strain() const { return strain_; }

 private:
  /// What passes in a step through the lower face of the cell at `at`, over the cell's volume.
  double passing(int axis, std::ptrdiff_t at) const;

  const Grid& grid_;
  Field fluxes_;
  double strain_ = 0;
  Field shares_;  ///< of its outflow that each cell gives
  Vec3 per_flux_{};
};

}  // namespace devia::harmonics
