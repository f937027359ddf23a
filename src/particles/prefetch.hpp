#pragma once

#include <algorithm>

#include "core/prefetch.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Starts to fetch a third of a cell's particles. A CPU waits at requests beyond the first twenty or so,
/// which is why the three `part`s must be spread over a cell's work.
inline void prefetch_third(const Species& species, std::size_t cell, int part) {
  constexpr std::size_t line = 16;   // floats
  constexpr std::size_t most = 256;  // of a stream; by then the CPU has caught on
  if (cell >= species.size() || species[cell].empty()) return;
  const Particles& particles = species[cell];
  const float* first = particles.stream(part);
  const std::ptrdiff_t further = particles.stream(3) - particles.stream(0);
  for (std::size_t i = 0, count = std::min(particles.size() + line, most); i < count; i += line) {
    prefetch(first + i);
    prefetch(first + (part + 3 < particles.streams() ? further : 0) + i);
  }
}

}  // namespace devia
