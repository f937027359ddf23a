#include "devia/grid/grid.hpp"

#include <gmock/gmock.h>

#include <set>

#include "devia/grid/field.hpp"
#include "random_boxes.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// Walks an index back into the box, one edge at a time, and notes each mirror in `flips`.
Index3 folded(const Box& box, Index3 cell, unsigned& flips) {
  for (int a = 0; a < 3; ++a) {
    const int n = box.cells[a];
    while (cell[a] < 0 || cell[a] >= n) {
      if (box.boundary[a] == Boundary::periodic) {
        cell[a] += cell[a] < 0 ? n : -n;
      } else {
        cell[a] = cell[a] < 0 ? -1 - cell[a] : 2 * n - 1 - cell[a];
        flips ^= 1U << a;
      }
    }
  }
  return cell;
}

double label(Count number, int component) { return static_cast<double>(10 * number + component + 1); }

void expect_right_halo(const Grid& grid) {
  Field field(grid, {even, odd_x, odd_y, odd_z, odd_x | odd_y});
  for (int c = 0; c < field.components(); ++c) {
    for (const Cell& cell : grid.cells()) field[c][cell.at] = label(cell.number, c);
  }
  field.fill_halo();

  Brick padded = grid.brick();
  for (int a = 0; a < grid.dimensions(); ++a) {
    padded.begin[a] -= Grid::halo;
    padded.end[a] += Grid::halo;
  }
  std::set<int> owners;
  int wrong = 0;
  padded.for_each([&](const Index3& index) {
    unsigned flips = 0;
    const Index3 source = folded(grid.box(), index, flips);
    owners.insert(grid.owner(source));
    std::ptrdiff_t at = grid.cells().front().at;
    for (int a = 0; a < 3; ++a) at += (index[a] - grid.begin()[a]) * grid.stride(a);
    for (int c = 0; c < field.components(); ++c) {
      const double sign = std::popcount(flips & field.parities()[c]) % 2 == 0 ? 1 : -1;
      wrong += field[c][at] != sign * label(grid.box().number(source), c) ? 1 : 0;
    }
  });
  EXPECT_EQ(wrong, 0) << testing::PrintToString(grid.ownership());
  owners.erase(grid.rank());
  EXPECT_THAT(grid.neighbours(), testing::ElementsAreArray(owners));
}

TEST(ParallelGrid, HaloHoldsWrappedAndMirroredCellsEvenWhenWiderThanABrick) {
  std::mt19937 random(test_seed(1));
  for (int trial = 0; trial < 80; ++trial) {
    const Box box = random_box(random, trial % 2 == 0 ? 4 : 13);
    expect_right_halo(Grid(box, MPI_COMM_WORLD, random_ownership(box, random)));
  }
}

TEST(ParallelGrid, EachCellHasOneOwner) {
  const Grid grid(Box{3, {7, 5, 3}}, MPI_COMM_WORLD);
  std::vector<int> owners(grid.box().cell_count());
  for (const Cell& cell : grid.cells()) {
    ++owners[cell.number];
    EXPECT_EQ(grid.owner(cell.index), grid.rank());
    EXPECT_EQ(grid.local(cell.index), cell.local);
  }
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, owners.data(), 105, MPI_INT, MPI_SUM, grid.comm()));
  EXPECT_THAT(owners, testing::Each(1));
}

TEST(Grid, RefusesRangesThatLeaveCellsOut) {
  EXPECT_THROW(Grid(Box{1, {8, 1, 1}}, MPI_COMM_SELF, {{{0, 7}, {0, 1}, {0, 1}}}), std::invalid_argument);
}

TEST(Ownership, HasTheLeastSurfaceAndSplitsTheSlowestAxisOnATie) {
  EXPECT_THAT(rank_grid(even_ownership(Box{2, {64, 64, 1}}, 2)), ElementsAre(1, 2, 1));
  EXPECT_THAT(rank_grid(even_ownership(Box{2, {128, 16, 1}}, 4)), ElementsAre(4, 1, 1));
  EXPECT_THAT(rank_grid(even_ownership(Box{3, {100, 100, 100}}, 1000)), ElementsAre(10, 10, 10));
  EXPECT_THAT(rank_grid(even_ownership(Box{3, {5, 7, 3}}, 105)), ElementsAre(5, 7, 3));
}

TEST(Ownership, RefusesARankCountThatDoesNotFitAndNamesOneThatDoes) {
  const Box box{2, {4, 4, 1}};
  EXPECT_THAT([&] { even_ownership(box, 7); },
              ThrowsMessage<InputError>(AllOf(HasSubstr("grid.cells"), HasSubstr("or 6 ranks"))));
}

}  // namespace
}  // namespace devia
