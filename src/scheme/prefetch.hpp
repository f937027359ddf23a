#pragma once

#include <algorithm>

#include "core/prefetch.hpp"
#include "devia/grid/field.hpp"
#include "particles/prefetch.hpp"

// For a loop over small cells, which reads more arrays at once than the CPU can foresee.
namespace devia {

/// Starts to fetch the values a little beyond `at`. A cache line serves eight cells, so each cell takes its
/// share of the components.
inline void prefetch_beyond(const Field& field, std::ptrdiff_t at) {
  constexpr int line = 8;
  at = std::min<std::ptrdiff_t>(at + std::ptrdiff_t{2} * line,
                                static_cast<std::ptrdiff_t>(field.grid().padded_size()));
  for (auto c = static_cast<int>(at % line); c < field.components(); c += line) prefetch(field[c] + at);
}

}  // namespace devia
