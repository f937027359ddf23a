#pragma once

#include <vector>

#include "harmonics/directions.hpp"
#include "harmonics/rosenbluth.hpp"
#include "harmonics/speeds.hpp"

namespace devia::harmonics {

/// f − M = Σ f_mode(v) Y_mode(v/|v|), and its place in State::spectrum.
///
/// Even degrees lie at the cells' centres. Odd degrees and E lie at their corners: the place of a cell holds
/// its lowest corner. A rank advances every corner that its cells' stencils reach, so only even degrees
/// travel between ranks.
struct Basis {
  Basis(Speeds speeds, Directions directions);

  int component(int mode, int speed = 0) const { return mode * speeds.count + speed; }
  int field_component(int axis) const { return component(static_cast<int>(directions.modes.size())) + axis; }
  int components() const { return field_component(directions.axes()); }

  Speeds speeds;
  Directions directions;
  std::vector<Potential> potentials;  ///< by degree
};

}  // namespace devia::harmonics
