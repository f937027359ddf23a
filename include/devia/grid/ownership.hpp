#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "devia/core/vec3.hpp"
#include "devia/deck/config.hpp"

namespace devia {

/// For each axis, the first cell of each slice of ranks, and the axis's cell count last.
using Ownership = std::array<std::vector<int>, 3>;

/// Every way to lay the ranks over the box, as ranks along each axis, the least surface between them first.
/// On a tie the slowest axis is split, which keeps rows whole.
std::vector<Index3> rank_grids(const Box& box, int ranks);

/// Splits the box into near-equal bricks with the least surface between them. Throws InputError if it
/// cannot take that many ranks.
Ownership even_ownership(const Box& box, int ranks);

/// The ranks along each axis.
inline Index3 rank_grid(const Ownership& ownership) {
  const auto slices = [&](int axis) { return static_cast<int>(ownership[axis].size()) - 1; };
  return {slices(0), slices(1), slices(2)};
}

/// The slice that holds a cell, given one axis of an Ownership.
inline int slice_of(const std::vector<int>& starts, int cell) {
  return static_cast<int>(std::ranges::upper_bound(starts, cell) - starts.begin()) - 1;
}

/// Ranks are numbered as in a DMDA, x fastest.
inline int rank_at(const Ownership& ownership, const Index3& slice) {
  const Index3 ranks = rank_grid(ownership);
  return slice[0] + ranks[0] * (slice[1] + ranks[1] * slice[2]);
}

inline Index3 slice_of(const Ownership& ownership, const Index3& cell) {
  return {slice_of(ownership[0], cell[0]), slice_of(ownership[1], cell[1]), slice_of(ownership[2], cell[2])};
}

/// A block of cells, from `begin` up to but not including `end`.
struct Brick {
  Index3 begin{};
  Index3 end{};

  int extent(int axis) const { return std::max(end[axis] - begin[axis], 0); }
  Count size() const { return Count{extent(0)} * extent(1) * extent(2); }
  bool contains(const Index3& cell) const {
    for (int a = 0; a < 3; ++a) {
      if (cell[a] < begin[a] || cell[a] >= end[a]) return false;
    }
    return true;
  }
  /// A cell's place in the brick, x fastest.
  Count place(const Index3& cell) const {
    return cell[0] - begin[0] + extent(0) * (cell[1] - begin[1] + Count{extent(1)} * (cell[2] - begin[2]));
  }
  /// Calls visit(cell) for each cell, x fastest.
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (int k = begin[2]; k < end[2]; ++k) {
      for (int j = begin[1]; j < end[1]; ++j) {
        for (int i = begin[0]; i < end[0]; ++i) visit(Index3{i, j, k});
      }
    }
  }
};

Brick brick_of(const Ownership& ownership, int rank);

/// The part of a brick that one rank owns.
struct Share {
  int rank;
  Brick cells;
};

/// The shares of a brick that are not empty, by ascending rank.
std::vector<Share> shares_of(const Brick& brick, const Ownership& ownership);

/// The cell of the box that an index along an axis stands for, across any periodic edges or walls.
struct Image {
  int cell;
  bool mirrored;
};

inline Image image_of(int index, int cells, Boundary boundary) {
  const Count period = boundary == Boundary::periodic ? cells : Count{2} * cells;
  const Count wrapped = (index % period + period) % period;
  if (wrapped < cells) return {static_cast<int>(wrapped), false};
  return {static_cast<int>(period - 1 - wrapped), true};
}

}  // namespace devia
