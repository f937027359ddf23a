#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "devia/core/vec3.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// A function that is linear in each offset ξ inside a cell. Coefficient k multiplies the product of
/// ξ_a − ½ over the axes a whose bit is set in k.
using Multilinear = std::array<float, 8>;

/// The change of velocity along each axis.
using Impulse = std::array<Multilinear, 3>;

void kick(Particles& particles, const Impulse& impulse);

/// The sum over the particles of each of the products above: what linear weighting deposits.
std::array<double, 8> multilinear_sums(const Particles& particles);

/// Those of a run of particles that a drift took out of their cell, with their offsets in the new one.
struct Leavers {
  static constexpr std::size_t most = 2048;
  static constexpr std::size_t pitch = most + Particles::slack;

  /// One that went further than the next cell.
  struct Flier {
    std::array<float, 6> values;
    Vec3 shift;  ///< in cells
  };

  std::size_t count = 0;
  std::array<std::array<float, pitch>, 6> streams;
  std::array<float, pitch> direction;  ///< Σ 3^a (shift_a + 1)
  std::vector<Flier> fliers;
};

/// Moves up to Leavers::most particles from `first` on by `cells_per_speed` times their velocity. Those that
/// stay are packed from index `kept` ≤ `first` on, and their end is returned. A shift along an axis counts
/// only if it is `open`.
std::size_t drift(Particles& particles, std::size_t first, std::size_t kept, const Vec3& cells_per_speed,
                  const std::array<bool, 3>& open, Leavers& leavers);

/// A bit for each direction that a leaver takes.
std::uint32_t directions_of(const Leavers& leavers);
std::size_t count_towards(const Leavers& leavers, int direction);
/// Writes the leavers in one direction, stream after stream. May write a vector too far.
void pack_towards(const Leavers& leavers, int direction, int streams, float* to);

/// Copies `count` values of each stream, one stream after the other, to the end of `particles`. May read a
/// vector too far.
void append_streams(const float* from, std::size_t count, Particles& particles);

}  // namespace devia
