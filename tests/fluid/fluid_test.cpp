#include "devia/fluid/fluid.hpp"

#include <numbers>

#include "random_boxes.hpp"
#include "samples.hpp"

namespace devia {
namespace {

/// Mass, momentum and total energy, at λ = 1.
Conserved totals(const Field& conserved, const Field& potential) {
  Conserved sums{};
  for (const Cell& cell : conserved.grid().cells()) {
    for (int c = 0; c < 5; ++c) sums[c] += conserved[c][cell.at];
    sums[4] -= potential[0][cell.at] * conserved[0][cell.at] / 2;  // φ has no mean
  }
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), 5, MPI_DOUBLE, MPI_SUM, conserved.grid().comm());
  return sums;
}

TEST(ParallelFluid, ConservesToRoundOffForAnyStateAndClosure) {
  std::mt19937 boxes(test_seed(1));
  Timers timers;
  on_each_target([&] {
    for (int trial = 0; trial < 10; ++trial) {
      const Box box = random_box(boxes, 9);
      const Grid grid(box, MPI_COMM_WORLD);
      Field conserved = fluid_field(grid);
      Field potential(grid, {even});
      Field closure = closure_field(grid);
      for (const Cell& cell : grid.cells()) {
        Random random = seeded(cell.number);
        const Vec3 u{random.uniform() - 0.5, random.uniform() - 0.5, random.uniform() - 0.5};
        write(conserved_of({0.5 + random.uniform(), u, 0.5 + random.uniform()}), conserved, cell.at);
        for (int c = 0; c < closure_modes; ++c) closure[c][cell.at] = 0.1 * random.normal();
      }
      closure.fill_halo();
      Fluid fluid(conserved, potential, {}, timers);
      const Conserved before = totals(conserved, potential);
      for (int step = 0; step < 5; ++step) {
        fluid.predict(closure, 0.004);
        fluid.advance(closure, 0.004);
      }
      const Conserved after = totals(conserved, potential);
      EXPECT_FALSE(fluid.bad_cell());
      EXPECT_NEAR(after[0], before[0], 1e-14 * before[0]);
      EXPECT_NEAR(after[4], before[4], 1e-14 * before[4]);
      for (int a = 0; a < 3; ++a) {
        if (box.boundary[a] == Boundary::reflecting) continue;
        EXPECT_NEAR(after[1 + a], before[1 + a], 1e-14 * before[0]);
      }
    }
  });
}

/// The error of a small standing wave along an axis of a drifting plasma, with ω² = λρ + (5/3) k² T.
double wave_error(int axis, int cells) {
  constexpr double amplitude = 1e-8;
  constexpr double drift = 0.7;
  constexpr double end = 2;
  Box box;
  box.dimensions = axis + 1;
  box.cells[axis] = cells;
  box.length[axis] = 2 * std::numbers::pi;
  const Grid grid(box, MPI_COMM_SELF);
  const auto wave = [&](const Cell& cell, double time) {
    return amplitude * std::sin((cell.index[axis] + 0.5) * box.spacing(axis) - drift * time) *
           std::cos(std::sqrt(8.0 / 3) * time);
  };
  Field conserved = fluid_field(grid);
  Field potential(grid, {even});
  for (const Cell& cell : grid.cells()) {
    Maxwellian m{1 + wave(cell, 0), {}, 1 + 2 * wave(cell, 0) / 3};
    m.velocity[axis] = drift;
    write(conserved_of(m), conserved, cell.at);
  }
  Timers timers;
  Fluid fluid(conserved, potential, {}, timers);
  const Field closure = closure_field(grid);
  for (int step = 0; step < 2 * cells; ++step) {
    fluid.predict(closure, end / (2 * cells));
    fluid.advance(closure, end / (2 * cells));
  }
  double error = 0;
  for (const Cell& cell : grid.cells())
    error = std::max(error, std::abs(conserved[0][cell.at] - 1 - wave(cell, end)));
  return error / amplitude;
}

TEST(Fluid, ALangmuirWaveConvergesAtThirdOrder) {
  for (int axis = 0; axis < 3; ++axis) {
    EXPECT_LT(wave_error(axis, 32), 2e-4);
    EXPECT_GT(wave_error(axis, 16) / wave_error(axis, 32), 7);
  }
}

TEST(Fluid, NamesTheCellThatTurnsNegative) {
  Box box;
  box.cells[0] = 16;
  const Grid grid(box, MPI_COMM_SELF);
  Field conserved = fluid_field(grid);
  Field potential(grid, {even});
  Field closure = closure_field(grid);
  for (const Cell& cell : grid.cells()) write(conserved_of({}), conserved, cell.at);
  closure[5][grid.cells()[8].at] = 30;  // a heat flux that drains the cell below it
  closure.fill_halo();
  Timers timers;
  Fluid fluid(conserved, potential, {}, timers);
  fluid.predict(closure, 0.01);
  fluid.advance(closure, 0.01);
  EXPECT_EQ(fluid.bad_cell(), 7);
}

}  // namespace
}  // namespace devia
