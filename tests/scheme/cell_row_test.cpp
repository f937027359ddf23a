#include "scheme/cell_row.hpp"

#include <gmock/gmock.h>

#include "devia/fluid/fluid.hpp"
#include "devia/particles/weighting.hpp"
#include "random_boxes.hpp"
#include "samples.hpp"
#include "scheme/population.hpp"

namespace devia {
namespace {

using testing::DoubleNear;
using testing::FloatNear;
using testing::Pointwise;

Field filled(Field field, Random& random) {
  std::generate_n(field[0], field.components() * field.grid().padded_size(),
                  [&] { return 1 + random.uniform(); });
  return field;
}

/// Calls check(grid, row) for rows of any length, in boxes of any shape.
template <class Check>
void on_random_rows(Check check) {
  on_each_target([&] {
    std::mt19937 boxes(test_seed(7));
    for (int trial = 0; trial < 30; ++trial) {
      const Grid grid(random_box(boxes, 20), MPI_COMM_WORLD);
      const auto row = std::make_unique<CellRow>();
      const std::size_t first = boxes() % grid.cells().size();
      row->cells = grid.cells().subspan(first, 1 + boxes() % (grid.extent()[0] - first % grid.extent()[0]));
      check(grid, *row);
    }
  });
}

TEST(CellRow, GivesWhatTheFormulasOfOneCellGive) {
  Random random = seeded();
  on_random_rows([&](const Grid& grid, CellRow& row) {
    const Field primitive = filled(fluid_field(grid), random);
    const Field emission = filled(closure_field(grid), random);
    find_drive(primitive, 1, row);
    find_tilts(emission, 0.3, row);
    find_kicks(primitive, 0.01, row);
    for (const Cell& cell : row.cells) {
      const std::size_t place = row.place_of(cell);
      EXPECT_THAT(row.drive.of(place),
                  Pointwise(DoubleNear(1e-11), moments_of(drive(primitive, cell.at), primitive[4][cell.at])));
      for (int a = 0; a < 3; ++a) {
        EXPECT_THAT(row.slopes(place)[a],
                    Pointwise(DoubleNear(1e-14), slopes_of(emission, cell.at, 1, 0.3)[a]));
        EXPECT_THAT(row.half_kick(place)[a],
                    Pointwise(FloatNear(1e-6F), linear_impulse(primitive, cell.at, 0.01)[a]));
      }
    }
  });
}

TEST(CellRow, WritesItsOwnCellsAlone) {
  Random random = seeded();
  on_random_rows([&](const Grid& grid, CellRow& row) {
    const Field primitive = filled(fluid_field(grid), random);
    Field expected = filled(closure_field(grid), random);
    Field closure = expected;
    for (const Cell& cell : row.cells) {
      LowMoments moments;
      std::ranges::generate(moments, [&] { return random.normal(); });
      row.mean.set(row.place_of(cell), moments);
      write(closure_of(moments, primitive[4][cell.at]).values, expected, cell.at);
    }
    write_closure(row, row.mean, &primitive, closure);
    for (std::size_t at = 0; at < closure_modes * grid.padded_size(); ++at)
      ASSERT_NEAR(closure[0][at], expected[0][at], 1e-13);
  });
}

/// f_d gives up what M gains, so a Maxwellian with both has the momentum and energy of before.
TEST(CellRow, WhatIsHandedIsWhatTheFluidGains) {
  Random random = seeded();
  on_random_rows([&](const Grid& grid, CellRow& row) {
    constexpr double dt = 0.01;
    const Field primitive = filled(fluid_field(grid), random);
    const Field rate = filled(fluid_field(grid), random);
    const Field before = filled(fluid_field(grid), random);
    Field earlier = before;
    find_handed(primitive, rate, earlier, true, dt, row);
    for (const Cell& cell : row.cells) {
      const Maxwellian m = read_primitive(primitive, cell.at);
      LowMoments both = row.handed.of(row.place_of(cell));
      both[0] = m.density;
      const Conserved after = conserved_of(maxwellian_of(both, m));
      for (int c = 1; c < 5; ++c) {
        EXPECT_NEAR(conserved_of(m)[c] - after[c], dt * (2 * rate[c][cell.at] - before[c][cell.at]), 1e-13);
        EXPECT_EQ(earlier[c][cell.at], rate[c][cell.at]);
      }
    }
  });
}

}  // namespace
}  // namespace devia
