#pragma once

#include <algorithm>

#include "core/prefetch.hpp"
#include "devia/grid/field.hpp"
#include "devia/particles/particles.hpp"

// For a loop over small cells, which reads more arrays at once than the CPU can foresee.
namespace devia {

/// Starts to fetch a third of the particles of a cell that is soon to come. A CPU drops requests beyond the
/// first twenty or so, which is why the three `part`s must be spread over a cell's work.
inline void prefetch_third(const Species& species, std::size_t cell, int part) {
  constexpr std::size_t line = 16;   // floats
  constexpr std::size_t most = 256;  // of a stream; by then the CPU has caught on
  if (cell + 1 >= species.size() || species[cell + 1].empty()) return;
  const Particles& particles = species[cell + 1];
  const std::size_t count = std::min(particles.size() + line, most);
  for (int s = part; s < particles.streams(); s += 3) {
    for (std::size_t i = 0; i < count; i += line) prefetch(particles.stream(s) + i);
  }
}

/// Starts to fetch the values a little beyond `at`. A cache line serves eight cells, so each cell takes its
/// share of the components.
inline void prefetch_beyond(const Field& field, std::ptrdiff_t at) {
  constexpr int line = 8;
  at = std::min<std::ptrdiff_t>(at + std::ptrdiff_t{2} * line,
                                static_cast<std::ptrdiff_t>(field.grid().padded_size()));
  for (auto c = static_cast<int>(at % line); c < field.components(); c += line) prefetch(field[c] + at);
}

}  // namespace devia
