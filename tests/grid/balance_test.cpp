#include "devia/grid/balance.hpp"

#include <gmock/gmock.h>

#include <functional>

#include "random_boxes.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using Cost = std::function<double(const Index3&)>;

std::optional<Ownership> balanced(const Grid& grid, const Cost& cost) {
  std::vector<double> costs;
  for (const Cell& cell : grid.cells()) costs.push_back(cost(cell.index));
  return balanced_ownership(grid, costs);
}

/// The mean load over the largest.
double efficiency(const Ownership& ownership, const Cost& cost) {
  std::vector<double> loads(size_of(MPI_COMM_WORLD));
  for (int rank = 0; rank < std::ssize(loads); ++rank) {
    brick_of(ownership, rank).for_each([&](const Index3& cell) { loads[rank] += cost(cell); });
  }
  return std::reduce(loads.begin(), loads.end()) / size_of(MPI_COMM_WORLD) / std::ranges::max(loads);
}

/// Balances, checks that a second try moves nothing, and returns the efficiency.
double settled_efficiency(const Box& box, const Cost& cost) {
  const Grid even_grid(box, MPI_COMM_WORLD);
  const Grid grid(box, MPI_COMM_WORLD, balanced(even_grid, cost).value_or(even_grid.ownership()));
  EXPECT_FALSE(balanced(grid, cost));
  return efficiency(grid.ownership(), cost);
}

TEST(ParallelBalance, EvensOutADisturbanceInAnyQuarterOfTheBox) {
  const std::vector<Brick> quarters{{{0, 0, 0}, {12, 48, 1}}, {{0, 36, 0}, {48, 48, 1}},
                                    {{0, 0, 0}, {24, 24, 1}}, {{24, 24, 0}, {48, 48, 1}},
                                    {{0, 7, 0}, {48, 19, 1}}, {{5, 20, 0}, {29, 44, 1}}};
  for (const Brick& quarter : quarters) {
    const Cost cost = [&](const Index3& cell) { return quarter.contains(cell) ? 100 : 1; };
    EXPECT_GT(settled_efficiency({2, {48, 48, 1}}, cost), 0.95)
        << quarter.begin[0] << ' ' << quarter.begin[1];
  }
}

TEST(ParallelBalance, TurnsTheRankGridWhenItsCutsCannotSplitTheLoad) {
  EXPECT_GT(settled_efficiency({2, {24, 24, 1}}, [](const Index3& cell) { return cell[1] == 3 ? 1 : 0; }),
            0.99);
}

TEST(ParallelBalance, CutsALongAxisInsideItsBins) {
  const Cost cost = [](const Index3& cell) { return cell[0] < 200 ? 1e-300 : 0; };
  EXPECT_GT(settled_efficiency({1, {40001, 1, 1}}, cost), 0.98);
}

TEST(ParallelBalance, MovesNothingWhenThatWouldNotPay) {
  const Grid grid(Box{1, {60, 1, 1}}, MPI_COMM_WORLD);
  EXPECT_FALSE(balanced(grid, [](const Index3&) { return 0; }));
  EXPECT_FALSE(balanced(grid, [](const Index3& cell) { return 1 + 0.0005 * cell[0]; }));
  EXPECT_FALSE(balanced(grid, [](const Index3& cell) { return cell[0] == 5 ? 1 : 0; }));
  EXPECT_THROW(balanced(grid, [](const Index3&) { return -1; }), std::invalid_argument);
}

TEST(ParallelBalance, RandomCostsGiveRangesThatFitAndFieldsArriveWithTheirHalo) {
  std::mt19937 random(test_seed(4));
  const auto labelled = [](const Grid& grid) {
    Field field(grid, {even, odd_x, odd_y | odd_z});
    for (int c = 0; c < 3; ++c) {
      for (const Cell& cell : grid.cells()) field[c][cell.at] = static_cast<double>(3 * cell.number + c + 1);
    }
    field.fill_halo();
    return field;
  };
  for (int trial = 0; trial < 30; ++trial) {
    const Box box = random_box(random, 9);
    std::vector<double> costs(box.cell_count());
    for (double& cost : costs) cost = std::lognormal_distribution(0.0, 3.0)(random);
    const Grid from(box, MPI_COMM_WORLD, random_ownership(box, random));
    const auto ownership = balanced(from, [&](const Index3& cell) { return costs[box.number(cell)]; });
    const Grid to(box, MPI_COMM_WORLD, ownership.value_or(random_ownership(box, random)));
    const Field expected = labelled(to);
    Field moved(to, expected.parities());
    redistribute(labelled(from), moved);
    EXPECT_TRUE(std::equal(moved[0], moved[0] + 3 * to.padded_size(), expected[0])) << trial;
  }
}

}  // namespace
}  // namespace devia
