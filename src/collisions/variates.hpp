#pragma once

#include <array>

#include "devia/particles/particles.hpp"

namespace devia {

/// Tables in random order. A kernel reads a vector from a random place, which costs far less than to draw
/// one. Each table's first vector stands again at its end.
struct Variates {
  static constexpr std::size_t size = 1024;
  using Table = std::array<float, size + Particles::slack>;

  static const Variates& get();

  /// They have the first five moments of a unit normal, which is all that a weak second-order step needs.
  Table normals;
  /// The components of unit vectors that cover the sphere evenly, each with its opposite.
  std::array<Table, 3> axes;
};

}  // namespace devia
