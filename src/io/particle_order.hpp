#pragma once

#include <cstddef>
#include <vector>

#include "devia/grid/grid.hpp"
#include "devia/particles/particles.hpp"
#include "io/hdf5.hpp"

namespace devia {

/// Particles of one cell that follow each other.
struct Stretch {
  std::size_t cell;  ///< Cell::local
  std::size_t first;
  std::size_t count;
};

/// What a rank writes or reads in one call.
struct Piece {
  std::vector<Stretch> stretches;
  hdf5::Selection places;
  std::size_t count = 0;

  /// value(cell, i) of each of its particles.
  template <class T, class Value>
  std::vector<T> gather(const Value& value) const {
    std::vector<T> values(count);
    T* next = values.data();
    for (const Stretch& stretch : stretches) {
      for (std::size_t i = 0; i < stretch.count; ++i) *next++ = value(stretch.cell, stretch.first + i);
    }
    return values;
  }
};

/// Where particles lie in a file: by Cell::number, and within a cell as they lie in memory. That does not
/// depend on the ranks.
struct ParticleOrder {
  /// Collective. `counts` goes by Cell::local. No piece has more than `piece_size` particles.
  ParticleOrder(const Grid& grid, const std::vector<Count>& counts, Count piece_size = Count{1} << 20);

  Count total = 0;
  std::vector<Piece> pieces;  ///< as many on each rank, for collective calls; some may be empty
};

std::vector<Count> cell_counts(const Species& species);

}  // namespace devia
