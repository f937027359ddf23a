#pragma once

#include <array>
#include <vector>

#include "devia/core/vec3.hpp"

namespace devia::harmonics {

/// The symmetry of f, which spares the harmonics that lack it.
enum class Symmetry {
  axial,   ///< about v_x
  mirror,  ///< in v_z
  none
};

/// Real spherical harmonics of mean square 1, about the x axis. Within a degree l, order 0 has the slot 0,
/// and cos mφ and sin mφ have 2m − 1 and 2m. So the first degree is √3 (v_x, v_y, v_z)/v.
double harmonic(int l, int slot, const Vec3& direction);

/// The harmonics that a run keeps, called modes: first those of odd degree, then those of even degree.
struct Directions {
  /// v_a/v times one mode holds `factor` times the mode `target`.
  struct Link {
    int target;
    int axis;
    bool rises;  ///< in degree
    double factor;
  };
  struct Mode {
    int degree;
    int slot;
    unsigned parity;  ///< in the reflection of each axis
    std::vector<Link> links;
  };
  /// An entry of a matrix between the slots of one degree.
  struct Entry {
    int to;
    int from;
    double factor;
  };
  static constexpr int absent = -1;

  Directions(int degree, Symmetry symmetry);

  /// The mode in a slot, or `absent`.
  int mode(int l, int slot) const { return l <= degree ? places[l * l + slot] : absent; }
  /// The modes whose degree has this parity.
  int begin(int parity) const { return parity == 1 ? 0 : odd_modes; }
  int end(int parity) const { return parity == 1 ? odd_modes : static_cast<int>(modes.size()); }
  /// The components that a vector can have.
  int axes() const { return static_cast<int>(symmetry) + 1; }

  int degree;
  Symmetry symmetry;
  std::vector<Mode> modes;
  int odd_modes = 0;
  std::vector<int> places;
  /// For each degree, the orthogonal matrix that gives the same function in harmonics about the z axis.
  std::vector<std::vector<Entry>> about_z;
};

}  // namespace devia::harmonics
