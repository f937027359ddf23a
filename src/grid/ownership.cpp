#include "devia/grid/ownership.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <span>

#include "devia/core/error.hpp"

namespace devia {
namespace {

/// The cell faces that lie between ranks.
Count surface(const Box& box, const Index3& ranks) {
  Count faces = 0;
  for (int a = 0; a < 3; ++a) {
    const bool wraps = ranks[a] > 1 && box.boundary[a] == Boundary::periodic;
    faces += (wraps ? ranks[a] : ranks[a] - 1) * (box.cell_count() / box.cells[a]);
  }
  return faces;
}

[[noreturn]] void refuse(const Box& box, int ranks) {
  int fewer = static_cast<int>(std::min<Count>(ranks, box.cell_count()));
  while (fewer > 1 && rank_grids(box, fewer).empty()) --fewer;
  throw InputError(fmt::format(
      "grid.cells: a grid of {} cannot be split over {} ranks, as each rank needs a brick of at least one "
      "cell; use more cells, or {} rank{}",
      fmt::join(std::span(box.cells).first(box.dimensions), " x "), ranks, fewer, fewer == 1 ? "" : "s"));
}

}  // namespace

std::vector<Index3> rank_grids(const Box& box, int ranks) {
  std::vector<Index3> shapes;
  for (int z = std::min(ranks, box.cells[2]); z >= 1; --z) {
    if (ranks % z != 0) continue;
    for (int y = std::min(ranks / z, box.cells[1]); y >= 1; --y) {
      if (ranks / z % y == 0 && ranks / z / y <= box.cells[0]) shapes.push_back({ranks / z / y, y, z});
    }
  }
  std::ranges::stable_sort(shapes, {}, [&](const Index3& shape) { return surface(box, shape); });
  return shapes;
}

Ownership even_ownership(const Box& box, int ranks) {
  const std::vector<Index3> shapes = rank_grids(box, ranks);
  if (shapes.empty()) refuse(box, ranks);
  const Index3& slices = shapes.front();
  Ownership ownership;
  for (int a = 0; a < 3; ++a) {
    for (Count s = 0; s <= slices[a]; ++s) {
      ownership[a].push_back(static_cast<int>(s * box.cells[a] / slices[a]));
    }
  }
  return ownership;
}

Brick brick_of(const Ownership& ownership, int rank) {
  const Index3 ranks = rank_grid(ownership);
  const Index3 slice{rank % ranks[0], rank / ranks[0] % ranks[1], rank / ranks[0] / ranks[1]};
  Brick brick;
  for (int a = 0; a < 3; ++a) {
    brick.begin[a] = ownership[a][slice[a]];
    brick.end[a] = ownership[a][slice[a] + 1];
  }
  return brick;
}

std::vector<Share> shares_of(const Brick& brick, const Ownership& ownership) {
  std::vector<Share> shares;
  if (brick.size() == 0) return shares;
  Brick slices;
  for (int a = 0; a < 3; ++a) {
    slices.begin[a] = slice_of(ownership[a], brick.begin[a]);
    slices.end[a] = slice_of(ownership[a], brick.end[a] - 1) + 1;
  }
  slices.for_each([&](const Index3& slice) {
    Brick cells;
    for (int a = 0; a < 3; ++a) {
      cells.begin[a] = std::max(brick.begin[a], ownership[a][slice[a]]);
      cells.end[a] = std::min(brick.end[a], ownership[a][slice[a] + 1]);
    }
    if (cells.size() > 0) shares.push_back({rank_at(ownership, slice), cells});
  });
  return shares;
}

}  // namespace devia
