#pragma once

#include <algorithm>
#include <cmath>

#include "devia/grid/grid.hpp"

namespace devia {

/// Where a particle comes to, across any periodic edges and walls.
struct Route {
  Route() = default;
  /// `shift` is in cells. One that is not finite stays, and spoils its cell's moments, which stops the run.
  Route(const Grid& grid, const Cell& from, const Vec3& shift) {
    const Box& box = grid.box();
    Index3 cell = from.index;
    for (int a = 0; a < box.dimensions; ++a) {
      const double index = from.index[a] + (std::isfinite(shift[a]) ? shift[a] : 0);
      if (index >= 0 && index < box.cells[a]) {
        cell[a] = static_cast<int>(index);
      } else {
        const Image image =
            image_of(static_cast<int>(std::fmod(index, 2.0 * box.cells[a])), box.cells[a], box.boundary[a]);
        cell[a] = image.cell;
        mirrored |= static_cast<unsigned>(image.mirrored) << a;
      }
    }
    rank = grid.owns(cell) ? grid.rank() : grid.owner(cell);
    local = rank == grid.rank() ? grid.local(cell) : brick_of(grid.ownership(), rank).place(cell);
  }

  /// Turns a particle round at the walls. Its values lie side by side.
  void reflect(float* values) const {
    for (int a = 0; mirrored >> a != 0; ++a) {
      if ((mirrored >> a & 1U) == 0) continue;
      values[a] = -values[a];
      values[3 + a] = std::copysign(std::min(1 - std::abs(values[3 + a]), 1 - 0x1p-24F), values[3 + a]);
    }
  }

  int rank = 0;
  std::size_t local = 0;  ///< on that rank
  unsigned mirrored = 0;  ///< a bit for each axis
};

}  // namespace devia
