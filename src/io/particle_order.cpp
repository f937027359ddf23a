#include "io/particle_order.hpp"

#include <algorithm>

#include "devia/core/parallel.hpp"
#include "io/subgroup.hpp"

namespace devia {
namespace {

constexpr std::size_t most_blocks = 256;  // HDF5 joins n blocks in a time of order n²

/// The prefix sum over the whole box, one axis at a time, so that no rank holds more than its own share.
/// `counts` are those of this rank's cells (axis 0), of the whole rows that it has a part of (1), or of
/// the whole planes (2). Returns the number of particles before each.
std::vector<Count> offsets_along(int axis, const Grid& grid, const std::vector<Count>& counts, Count& total) {
  if (axis == 3) {
    total = counts.front();
    return {0};
  }
  const auto length = static_cast<std::size_t>(grid.extent()[axis]);
  std::vector<Count> sums(counts.size() / length);
  for (std::size_t i = 0; i < counts.size(); ++i) sums[i / length] += counts[i];

  std::vector<Count> before(sums.size());
  if (grid.extent()[axis] < grid.box().cells[axis]) {
    Index3 head = grid.begin();
    head[axis] = 0;
    const Subgroup line(grid.comm(), grid.owner(head), grid.begin()[axis]);
    const int size = static_cast<int>(sums.size());
    check_mpi(MPI_Exscan(sums.data(), before.data(), size, MPI_INT64_T, MPI_SUM, line.comm()));
    if (rank_in(line.comm()) == 0) std::ranges::fill(before, 0);  // MPI leaves it undefined
    // NOLINTNEXTLINE(mpi-type-mismatch): the check does not see that a Count is an int64_t
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, sums.data(), size, MPI_INT64_T, MPI_SUM, line.comm()));
  }

  const std::vector<Count> starts = offsets_along(axis + 1, grid, sums, total);
  std::vector<Count> offsets(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i) {
    offsets[i] = i % length == 0 ? starts[i / length] + before[i / length] : offsets[i - 1] + counts[i - 1];
  }
  return offsets;
}

void add(Piece& piece, const Stretch& stretch, hsize_t offset) {
  piece.stretches.push_back(stretch);
  piece.count += stretch.count;
  if (!piece.places.empty() && piece.places.back().start[0] + piece.places.back().count[0] == offset) {
    piece.places.back().count[0] += stretch.count;
  } else {
    piece.places.push_back({{offset}, {stretch.count}});
  }
}

}  // namespace

ParticleOrder::ParticleOrder(const Grid& grid, const std::vector<Count>& counts, Count piece_size) {
  const std::vector<Count> offsets = offsets_along(0, grid, counts, total);
  const auto most = static_cast<std::size_t>(piece_size);
  for (std::size_t cell = 0; cell < counts.size(); ++cell) {
    const auto size = static_cast<std::size_t>(counts[cell]);
    for (std::size_t first = 0; first < size;) {
      if (pieces.empty() || pieces.back().count == most || pieces.back().places.size() == most_blocks) {
        pieces.emplace_back();
      }
      const std::size_t count = std::min(size - first, most - pieces.back().count);
      add(pieces.back(), {cell, first, count}, offsets[cell] + first);
      first += count;
    }
  }
  auto rounds = static_cast<Count>(pieces.size());
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &rounds, 1, MPI_INT64_T, MPI_MAX, grid.comm()));
  pieces.resize(rounds);
}

std::vector<Count> cell_counts(const Species& species) {
  std::vector<Count> counts;
  counts.reserve(species.size());
  for (const Particles& cell : species) counts.push_back(static_cast<Count>(cell.size()));
  return counts;
}

}  // namespace devia
