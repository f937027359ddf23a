#include "particles/itinerary.hpp"

#include <algorithm>
#include <numeric>

#include "particles/departures.hpp"

namespace devia {

Itinerary::Itinerary(const Grid& grid, const std::array<int, 2>& strip) : box_(grid.box()), strip_(strip) {
  const auto cells = grid.cells();
  const auto count = static_cast<std::uint32_t>(cells.size());
  order.resize(count);
  std::iota(order.begin(), order.end(), 0);
  completions = turns = order;
  std::ranges::stable_sort(order, {}, [&](std::uint32_t local) { return strip_of(cells[local].index); });
  for (std::uint32_t turn = 0; turn < count; ++turn) turns[order[turn]] = turn;

  complete = turns;
  const int reach = Departures::reach(grid.dimensions());
  for (int a = 0; a < grid.dimensions(); ++a) {  // the neighbourhoods grow axis by axis
    const auto before = complete;
    for (const Cell& cell : cells) {
      for (int shift = -reach; shift <= reach; ++shift) {
        Index3 next = cell.index;
        next[a] += shift;
        if (!grid.owns(next)) next[a] = image_of(next[a], box_.cells[a], box_.boundary[a]).cell;
        complete[cell.local] =
            std::max(complete[cell.local], grid.owns(next) ? before[grid.local(next)] : count);
      }
    }
  }
  std::ranges::stable_sort(completions, {}, [&](std::uint32_t local) { return complete[local]; });
}

}  // namespace devia
