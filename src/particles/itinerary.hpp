#pragma once

#include <cstdint>
#include <vector>

#include "devia/grid/grid.hpp"

namespace devia {

/// The order in which the cells of a box drift, and when each has all its arrivals. The box is cut into
/// strips of so many cells in x and y, each through all its planes, and within a strip cells go by their
/// number. So the order does not depend on the ranks, and most of a cell's neighbours follow it while it is
/// still in cache.
class Itinerary {
 public:
  Itinerary(const Grid& grid, const std::array<int, 2>& strip);

  /// Ascends along the order, over the whole box.
  Count place(const Index3& cell) const { return strip_of(cell) * box_.cell_count() + box_.number(cell); }
  /// Beyond that of every cell.
  Count last_place() const { return (strip_of(box_.cells) + 1) * box_.cell_count(); }

  /// Whether a cell has a neighbour on another rank, and so must wait for the post.
  bool borders(std::size_t local) const { return complete[local] == order.size(); }

  // All hold Cell::local, or go by it.
  std::vector<std::uint32_t> order;
  std::vector<std::uint32_t> turns;
  std::vector<std::uint32_t> complete;     ///< the turn of the last neighbour
  std::vector<std::uint32_t> completions;  ///< in that order

 private:
  Count strip_of(const Index3& cell) const {
    return Count{cell[1] / strip_[1]} * (box_.cells[0] / strip_[0] + 1) + cell[0] / strip_[0];
  }

  Box box_;
  std::array<int, 2> strip_;
};

}  // namespace devia
