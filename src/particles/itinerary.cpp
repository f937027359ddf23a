#include "particles/itinerary.hpp"

#include <algorithm>
#include <numeric>

namespace devia {

namespace {

/// Each cell's value becomes the one that `choose` prefers among its neighbours'. Other ranks' cells have
/// `foreign`.
template <class Choose>
std::vector<std::uint32_t> over_neighbours(const Grid& grid, std::vector<std::uint32_t> values,
                                           std::uint32_t foreign, Choose choose) {
  for (int a = 0; a < grid.dimensions(); ++a) {
    const auto before = values;
    for (const Cell& cell : grid.cells()) {
      for (const int shift : {-1, 1}) {
        Index3 next = cell.index;
        next[a] += shift;
        if (!grid.owns(next)) next[a] = image_of(next[a], grid.box().cells[a], grid.box().boundary[a]).cell;
        values[cell.local] = choose(values[cell.local], grid.owns(next) ? before[grid.local(next)] : foreign);
      }
    }
  }
  return values;
}

}  // namespace

Itinerary::Itinerary(const Grid& grid, int strip_rows)
    : brief_wait(3 * grid.extent()[0] * (grid.extent()[2] > 1 ? std::min(strip_rows, grid.extent()[1]) : 1)),
      box_(grid.box()),
      strip_rows_(strip_rows) {
  const auto cells = grid.cells();
  const auto count = static_cast<std::uint32_t>(cells.size());
  order.resize(count);
  std::iota(order.begin(), order.end(), 0);
  completions = turns = order;
  std::ranges::stable_sort(order, {},
                           [&](std::uint32_t local) { return cells[local].index[1] / strip_rows; });
  for (std::uint32_t turn = 0; turn < count; ++turn) turns[order[turn]] = turn;

  const auto first = over_neighbours(grid, turns, count, std::ranges::min);
  const auto last = over_neighbours(grid, turns, count, std::ranges::max);
  auto local_last = last;
  std::ranges::replace(local_last, count, 0U);
  const auto horizons = over_neighbours(grid, local_last, 0, std::ranges::max);
  stops.reserve(count);
  for (std::uint32_t local = 0; local < count; ++local) {
    const bool brief = last[local] - first[local] <= brief_wait;
    stops.push_back({last[local], horizons[local],
                     last[local] == count ? for_post
                     : brief              ? briefly
                                          : long_while});
  }
  std::ranges::stable_sort(completions, {}, [&](std::uint32_t local) { return last[local]; });
}

}  // namespace devia
