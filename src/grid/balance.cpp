#include "devia/grid/balance.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <stdexcept>

#include "devia/core/parallel.hpp"
#include "grid/exchange.hpp"

namespace devia {
namespace {

constexpr double least_gain = 0.04;
/// What a cell costs extra for each face that it shares with another rank: its particles cross by message.
constexpr double face_cost = 0.1;
constexpr std::size_t most_shapes = 6;

/// The cost summed over the planes across each axis. Sums are whole numbers, so that all ranks find the
/// same ones. A long axis has several planes in a bin, so that the size follows the ranks, not the grid.
class Profiles {
 public:
  /// Collective. `busiest` is the largest sum of `cost` on a rank.
  Profiles(const Grid& grid, std::span<const double> cost, double busiest) : cells_(grid.box().cells) {
    const Index3 slices = rank_grid(grid.ownership());
    for (int a = 0; a < 3; ++a) {
      const Count most_bins = std::max<Count>(4096, Count{64} * slices[a]);
      width_[a] = static_cast<int>((cells_[a] - 1) / most_bins + 1);
      first_[a + 1] = first_[a] + (cells_[a] - 1) / width_[a] + 2;
    }
    below_.resize(first_[3]);
    const double full_load = 0x1p61 / grid.ranks();
    for (const Cell& cell : grid.cells()) {
      const auto share = static_cast<Count>(cost[cell.local] / busiest * full_load);
      for (int a = 0; a < 3; ++a) below_[first_[a] + 1 + cell.index[a] / width_[a]] += share;
    }
    std::int64_t* const units = below_.data();
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, units, first_[3], MPI_INT64_T, MPI_SUM, grid.comm()));
    for (int a = 0; a < 3; ++a) {
      const auto sums = std::span(below_).subspan(first_[a], first_[a + 1] - first_[a]);
      std::partial_sum(sums.begin(), sums.end(), sums.begin());
    }
  }

  /// The mean load of a rank over that of the busiest.
  double efficiency() const { return static_cast<double>(below_.back()) * 0x1p-61; }

  Ownership cut(const Index3& slices) const {
    return {cut(0, slices[0]), cut(1, slices[1]), cut(2, slices[2])};
  }

 private:
  /// Puts each cut on the face nearest to its quantile that leaves every slice a cell.
  std::vector<int> cut(int axis, int slices) const {
    const auto sums = std::span(below_).subspan(first_[axis], first_[axis + 1] - first_[axis]);
    std::vector<int> starts{0};
    for (int s = 1; s < slices; ++s) {
      const Count target = sums.back() / slices * s;
      const auto bin = std::ranges::upper_bound(sums, target) - sums.begin() - 1;
      const double inside =
          static_cast<double>(target - sums[bin]) / static_cast<double>(sums[bin + 1] - sums[bin]);
      const long face = std::lround((static_cast<double>(bin) + inside) * width_[axis]);
      starts.push_back(
          static_cast<int>(std::clamp<long>(face, starts.back() + 1, cells_[axis] - slices + s)));
    }
    starts.push_back(cells_[axis]);
    return starts;
  }

  Index3 cells_;
  Index3 width_{};
  std::array<int, 4> first_{};  // where each axis starts in below_
  std::vector<Count> below_;    // the cost below each bin's lower face, and then the whole
};

/// What this rank's cells in a share would add to the load of the rank that gets them.
double load_of(const Share& share, const Ownership& ownership, const Grid& grid,
               std::span<const double> cost) {
  const auto sum = [&](const Brick& cells) {
    double total = 0;
    cells.for_each([&](const Index3& cell) { total += cost[grid.local(cell)]; });
    return total;
  };
  const Box& box = grid.box();
  const Brick brick = brick_of(ownership, share.rank);
  double load = sum(share.cells);
  for (int a = 0; a < 3; ++a) {
    const bool wraps = box.boundary[a] == Boundary::periodic && brick.extent(a) < box.cells[a];
    Brick low = share.cells;
    Brick high = share.cells;
    low.end[a] = brick.begin[a] + 1;
    high.begin[a] = brick.end[a] - 1;
    if (wraps || brick.begin[a] > 0) load += face_cost * sum(low);
    if (wraps || brick.end[a] < box.cells[a]) load += face_cost * sum(high);
  }
  return load;
}

/// Collective. The load of the busiest rank under each of several ownerships.
std::vector<double> peak_loads(const std::vector<Ownership>& trials, const Grid& grid,
                               std::span<const double> cost) {
  std::vector<double> loads;
  for (const Ownership& trial : trials) {
    Exchange exchange(grid, trial);
    std::vector<double> taken(exchange.arriving().size());
    std::vector<double> given(exchange.leaving().size());
    for (std::size_t k = 0; k < taken.size(); ++k)
      exchange.receive(&taken[k], 1, MPI_DOUBLE, exchange.arriving()[k].rank);
    for (std::size_t k = 0; k < given.size(); ++k) {
      given[k] = load_of(exchange.leaving()[k], trial, grid, cost);
      exchange.send(&given[k], 1, MPI_DOUBLE, exchange.leaving()[k].rank);
    }
    exchange.wait();
    loads.push_back(std::accumulate(taken.begin(), taken.end(), 0.0));
  }
  const auto count = static_cast<int>(trials.size());
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, loads.data(), count, MPI_DOUBLE, MPI_MAX, grid.comm()));
  return loads;
}

/// Some cells of a Field, with all their components, as an MPI type.
class CellsType {
 public:
  CellsType(const Field& field, const Brick& cells) {
    const Brick padded = with_halo(field.grid().brick(), field.grid().dimensions());
    std::array<int, 4> sizes{0, 0, 0, field.components()};
    std::array<int, 4> parts = sizes;
    std::array<int, 4> starts{};
    for (int a = 0; a < 3; ++a) {
      sizes[a] = padded.extent(a);
      parts[a] = cells.extent(a);
      starts[a] = cells.begin[a] - padded.begin[a];
    }
    check_mpi(MPI_Type_create_subarray(4, sizes.data(), parts.data(), starts.data(), MPI_ORDER_FORTRAN,
                                       MPI_DOUBLE, &type_));
    check_mpi(MPI_Type_commit(&type_));
  }
  CellsType(const CellsType&) = delete;
  CellsType& operator=(const CellsType&) = delete;
  /// A message that is under way keeps its type alive.
  ~CellsType() {
    if (MPI_Type_free(&type_) != MPI_SUCCESS) std::fputs("devia: an MPI type could not be freed\n", stderr);
  }

  operator MPI_Datatype() const { return type_; }

 private:
  MPI_Datatype type_ = MPI_DATATYPE_NULL;
};

}  // namespace

std::optional<Ownership> balanced_ownership(const Grid& grid, std::span<const double> cost) {
  double busiest = std::accumulate(cost.begin(), cost.end(), 0.0);
  if (cost.size() != grid.cells().size() || !std::isfinite(busiest) || std::ranges::min(cost) < 0) {
    throw std::invalid_argument("load balance needs one cost for each cell, finite and not negative");
  }
  if (grid.ranks() == 1) return {};
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &busiest, 1, MPI_DOUBLE, MPI_MAX, grid.comm()));
  if (busiest == 0) return {};
  const Profiles profiles(grid, cost, busiest);
  if (profiles.efficiency() > 1 - least_gain) return {};

  const Index3 present = rank_grid(grid.ownership());
  std::vector<Ownership> trials{grid.ownership(), profiles.cut(present)};
  for (const Index3& shape : rank_grids(grid.box(), grid.ranks())) {
    if (shape != present && trials.size() <= most_shapes) trials.push_back(profiles.cut(shape));
  }
  const std::vector<double> loads = peak_loads(trials, grid, cost);
  const auto best = std::ranges::min_element(loads);
  if (*best > (1 - least_gain) * loads.front()) return {};
  return trials[best - loads.begin()];
}

void redistribute(const Field& from, Field& to) {
  if (from.components() != to.components()) {
    throw std::invalid_argument("a field can only be copied to one with as many components");
  }
  Exchange exchange(from.grid(), to.grid());
  for (const Share& share : exchange.arriving()) {
    exchange.receive(to[0], 1, CellsType(to, share.cells), share.rank);
  }
  for (const Share& share : exchange.leaving()) {
    exchange.send(from[0], 1, CellsType(from, share.cells), share.rank);
  }
  exchange.wait();
  to.fill_halo();
}

}  // namespace devia
