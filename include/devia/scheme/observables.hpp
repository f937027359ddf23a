#pragma once

#include "devia/grid/field.hpp"

namespace devia {

/// Cell averages of the whole f at one time.
struct Observables {
  explicit Observables(const Grid& grid)
      : density(grid, {even}),
        temperature(grid, {even}),
        velocity(grid, {odd_x, odd_y, odd_z}),
        electric_field(grid, {odd_x, odd_y, odd_z}),
        heat_flux(grid, {odd_x, odd_y, odd_z}),
        stress(grid, {even, odd_x | odd_y, odd_x | odd_z, even, odd_y | odd_z, even}),
        heat_flux_local(grid, {}),
        knudsen(grid, {}) {}

  Field density;
  Field temperature;
  Field velocity;
  Field electric_field;
  Field heat_flux;
  Field stress;  ///< traceless: xx, xy, xz, yy, yz, zz

  // These have components only among ions.
  Field heat_flux_local;  ///< of the local limit, on the same profiles
  Field knudsen;          ///< λ_ei |∇T|/T
};

/// A run's own estimate of its noise over that quantity's variation, in L2 over all cells and snapshots so
/// far. It is 0 for a quantity that does not vary. For `harmonics` it is the truncation error.
struct Noise {
  double electric_field = 0;
  double heat_flux = 0;
};

/// Sums over the whole box, the same on every rank.
struct Totals {
  double mass = 0;
  Vec3 momentum{};
  double kinetic_energy = 0;
  double field_energy = 0;
  Count positive = 0;  ///< markers and the particles of `pic` count as positive
  Count negative = 0;
  Count coarse = 0;
  double supplied_energy = 0;  ///< from outside, since t = 0
};

}  // namespace devia
