#include "devia/particles/redistribute.hpp"

#include <gtest/gtest.h>

#include "devia/core/random.hpp"
#include "random_boxes.hpp"
#include "seed.hpp"

namespace devia {
namespace {

/// Depends on the cell alone. A third of the cells are empty.
Species populated(const Grid& grid, std::uint32_t most) {
  Species species;
  for (const Cell& cell : grid.cells()) {
    Random random(test_seed(1), 0, cell.number, Purpose::start);
    Particles& particles = species.emplace_back(grid.dimensions());
    particles.resize(random.below(3) == 0 ? 0 : random.below(most));
    for (int s = 0; s < particles.streams(); ++s) {
      std::generate_n(particles.stream(s), particles.size(), [&] { return random.offset() - 0.5F; });
    }
  }
  return species;
}

bool same(const Particles& a, const Particles& b) {
  bool equal = a.size() == b.size() && a.streams() == b.streams();
  for (int s = 0; equal && s < a.streams(); ++s) {
    equal = std::equal(a.stream(s), a.stream(s) + a.size(), b.stream(s));
  }
  return equal;
}

void expect_arrival(const Grid& from, const Grid& to, std::uint32_t most) {
  Species old = populated(from, most);
  Species fresh;
  redistribute(from, old, to, fresh);
  EXPECT_TRUE(std::ranges::equal(fresh, populated(to, most), same));
  EXPECT_TRUE(std::ranges::all_of(old, [](const Particles& cell) { return cell.empty(); }));
}

TEST(ParallelRedistribute, EachCellArrivesInOrder) {
  std::mt19937 random(test_seed(5));
  for (int trial = 0; trial < 20; ++trial) {
    const Box box = random_box(random, 8);
    const Grid from(box, MPI_COMM_WORLD, random_ownership(box, random));
    expect_arrival(from, Grid(box, MPI_COMM_WORLD, random_ownership(box, random)), trial == 0 ? 1 : 40);
  }
}

TEST(ParallelRedistribute, CellsLargerThanAParcelArriveWhenTheRankGridTurns) {
  const int ranks = size_of(MPI_COMM_WORLD);
  const Grid from(Box{2, {ranks, ranks, 1}}, MPI_COMM_WORLD);
  Ownership turned = from.ownership();
  std::swap(turned[0], turned[1]);
  expect_arrival(from, Grid(from.box(), MPI_COMM_WORLD, turned), 400000);
}

}  // namespace
}  // namespace devia
