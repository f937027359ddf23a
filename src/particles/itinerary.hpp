#pragma once

#include <cstdint>
#include <vector>

#include "devia/grid/grid.hpp"

namespace devia {

/// The order in which the cells of a box drift, and when each has all its arrivals. The box is cut into
/// strips of so many rows, each through all its planes, and within a strip cells go by their number. So the
/// order does not depend on the ranks, and most of a cell's neighbours follow it while it is still in cache.
class Itinerary {
 public:
  /// How long a cell's arrivals wait for the last of them.
  enum Wait : std::uint8_t { briefly, long_while, for_post, waits };

  struct Stop {
    std::uint32_t complete;  ///< the turn of its last neighbour; that of no cell if it waits for the post
    std::uint32_t horizon;   ///< by this turn all its neighbours that do not wait for the post are complete
    Wait wait;
  };

  Itinerary(const Grid& grid, int strip_rows);

  /// Ascends along the order, over the whole box.
  Count place(const Index3& cell) const {
    return cell[1] / strip_rows_ * box_.cell_count() + box_.number(cell);
  }
  /// Beyond that of every cell.
  Count last_place() const { return (box_.cells[1] / strip_rows_ + 1) * box_.cell_count(); }

  /// The most turns that a brief wait takes.
  std::uint32_t brief_wait;

  /// All are Cell::local, or by it.
  std::vector<std::uint32_t> order;
  std::vector<std::uint32_t> turns;
  std::vector<Stop> stops;
  std::vector<std::uint32_t> completions;  ///< in the order of Stop::complete

 private:
  Box box_;
  int strip_rows_;
};

}  // namespace devia
