#include "devia/particles/migration.hpp"

#include <numbers>

#include "devia/field/poisson.hpp"
#include "devia/particles/thinning.hpp"
#include "devia/particles/weighting.hpp"
#include "random_boxes.hpp"
#include "samples.hpp"

namespace devia {
namespace {

/// A few particles in each cell: ordinary ones, ones on its faces, and ones that cross the box several times.
Species scattered(const Grid& grid, std::size_t count) {
  Species species;
  for (const Cell& cell : grid.cells()) {
    Random random = seeded(cell.number);
    Particles& particles = species.emplace_back(grid.dimensions());
    add_gaussian(particles, random.below(static_cast<std::uint32_t>(count)), {}, {1, 1, 1}, random,
                 cell.number % 2 == 0);
    add_gaussian(particles, 2, {}, {1e4, 1e4, 1e4}, random);
    constexpr float last = 1 - 0x1p-24F;
    particles.add({-1e-20F, -1e-20F, -1e-20F}, {0, 0, 0}, true);
    particles.add({1e-6F, 1e-6F, 1e-6F}, {last, last, last});
    particles.add({0, 0, 0}, {last, 0, last});
  }
  return species;
}

/// Sums that do not change when each particle is moved to where it belongs: of smooth functions of position
/// and velocity that respect the walls, with a weight that marks the particle.
std::array<double, 8> fingerprint(const Grid& grid, const Species& species, double time) {
  const Box& box = grid.box();
  std::array<double, 8> sums{};
  for (const Cell& cell : grid.cells()) {
    const Particles& particles = species[cell.local];
    for (std::size_t i = 0; i < particles.size(); ++i) {
      const double mark = (particles.negative(i) ? -1 : 1) * std::cos(100.0 * particles.velocity(2)[i]);
      sums[6] += 1;
      sums[7] += mark;
      for (int a = 0; a < box.dimensions; ++a) {
        const double offset = std::abs(particles.offset(a)[i]);
        EXPECT_LT(offset, 1);
        const double v = particles.velocity(a)[i];
        const double k = (box.boundary[a] == Boundary::periodic ? 2 : 1) * std::numbers::pi / box.length[a];
        const double phase = k * ((cell.index[a] + offset) * box.spacing(a) + v * time);
        sums[a] += mark * std::cos(phase);
        sums[3 + a] += mark * std::sin(phase) * std::tanh(v);
      }
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), 8, MPI_DOUBLE, MPI_SUM, grid.comm());
  return sums;
}

TEST(ParallelMigration, EachParticleArrivesAndInTheOrderOfOneRank) {
  std::mt19937 random(test_seed(3));
  on_each_target([&] {
    for (int trial = 0; trial < 15; ++trial) {
      const Box box =
          trial == 14 ? Box{1, {40, 1, 1}, {15, 1, 1}} : random_box(random, trial % 2 == 0 ? 7 : 19);
      const std::size_t count = box.dimensions == 1 ? 5000 : 40;
      const double time = trial % 3 == 0 ? -0.1 : 0.15;
      const Grid split(box, MPI_COMM_WORLD, random_ownership(box, random));
      const Grid whole(box, MPI_COMM_SELF);
      Species ours = scattered(split, count);
      Species theirs = scattered(whole, count);
      const auto expected = fingerprint(split, ours, 2 * time);
      const auto order = trial % 4 == 0 ? Migration::Order::by_number : Migration::Order::in_strips;
      Migration migration(split, {&ours}, order);
      Migration alone(whole, {&theirs}, order);
      for (int round = 0; round < 2; ++round) {
        migration.drift_all(time);
        alone.drift_all(time);
      }
      const auto found = fingerprint(split, ours, 0);
      EXPECT_EQ(found[6], expected[6]);
      for (std::size_t k = 0; k < found.size(); ++k)
        EXPECT_NEAR(found[k], expected[k], 5e-3) << trial << " " << k;
      for (const Cell& cell : split.cells()) {
        const Particles& a = ours[cell.local];
        const Particles& b = theirs[cell.number];
        EXPECT_EQ(a.size(), b.size());
        for (int s = 0; s < a.streams() && a.size() == b.size(); ++s) {
          EXPECT_TRUE(std::equal(a.stream(s), a.stream(s) + a.size(), b.stream(s)));
        }
      }
    }
  });
}

TEST(ParallelMigration, EachCellIsVisitedOnceItIsComplete) {
  std::mt19937 random(test_seed(5));
  for (int trial = 0; trial < 10; ++trial) {
    const Box box = random_box(random, 19);
    const Grid grid(box, MPI_COMM_WORLD, random_ownership(box, random));
    std::array both{scattered(grid, 20), scattered(grid, 5)};
    Migration migration(grid, {both.data(), &both[1]}, Migration::Order::in_strips);
    std::vector<std::size_t> seen(grid.cells().size(), SIZE_MAX);
    const auto count = [&](const Cell& cell) {
      return both[0][cell.local].size() + 1000 * both[1][cell.local].size();
    };
    const Migration::Visit visit = [&](const Cell& cell) { seen[cell.local] = count(cell); };
    for (const std::uint32_t local : migration.order()) migration.drift(grid.cells()[local], 0.02, visit);
    migration.send();
    migration.deliver(visit);
    for (const Cell& cell : grid.cells()) EXPECT_EQ(seen[cell.local], count(cell)) << trial;
  }
}

TEST(ParallelMigration, AllParticlesOfOneRankFillManyMessages) {
  constexpr std::size_t count = 100000;
  Box box;
  box.cells[0] = 6;
  const Grid grid(box, MPI_COMM_WORLD);
  Species species;
  for (const Cell& cell : grid.cells()) {
    Particles& particles = species.emplace_back(1);
    for (std::size_t i = 0; i < count && cell.number == 0; ++i)
      particles.add({-1, static_cast<float>(i), 0}, {0.5F});
  }
  Migration(grid, {&species}).drift_all(1.0 / 6);
  for (const Cell& cell : grid.cells()) {
    const Particles& particles = species[cell.local];
    EXPECT_EQ(particles.size(), cell.number == 5 ? count : 0);
    EXPECT_TRUE(std::is_sorted(particles.velocity(1), particles.velocity(1) + particles.size()));
  }
}

TEST(Leavers, ArePackedByDirectionWithTheirNewOffsets) {
  on_each_target([] {
    Particles particles(1);
    for (const float v : {0.25F, 0.75F, -0.75F, 3.25F, 1.25F}) particles.add({v, 0, 0}, {0.5F}, v > 1);
    const auto leavers = std::make_unique<Leavers>();
    EXPECT_EQ(drift(particles, 0, 0, {1, 0, 0}, {true, false, false}, *leavers), 1);
    EXPECT_EQ(particles.offset(0)[0], 0.75F);
    ASSERT_EQ(leavers->fliers.size(), 1);
    EXPECT_EQ(leavers->fliers[0].shift[0], 3);
    EXPECT_EQ(directions_of(*leavers), 0b101);
    ASSERT_EQ(count_towards(*leavers, 2), 2);

    std::array<float, 8 + Particles::slack> packet{};
    pack_towards(*leavers, 2, particles.streams(), packet.data());
    Particles arrived(1);
    append_streams(packet.data(), 2, arrived);
    EXPECT_EQ(std::vector(arrived.velocity(0), arrived.velocity(0) + 2), (std::vector{0.75F, 1.25F}));
    EXPECT_EQ(std::vector(arrived.offset(0), arrived.offset(0) + 2), (std::vector{0.25F, -0.75F}));
  });
}

TEST(ParallelWeighting, ConservesMassAndMomentum) {
  std::mt19937 random(test_seed(4));
  for (int trial = 0; trial < 12; ++trial) {
    Box box = random_box(random, 7);
    const bool periodic = trial % 2 == 0;
    if (periodic) box.boundary.fill(Boundary::periodic);
    const Grid grid(box, MPI_COMM_WORLD);
    Species species = scattered(grid, 30);
    LinearWeighting weighting(grid);
    for (const Cell& cell : grid.cells()) weighting.deposit(cell, species[cell.local], 1);
    const Field& density = weighting.density();
    Field potential(grid, {even});
    Poisson(grid, {}).solve(density, potential);
    weighting.spread_force(potential);

    std::array<double, 5> sums{};  // momentum, its scale, and the mass that is missing
    for (const Cell& cell : grid.cells()) {
      Particles& particles = species[cell.local];
      for (int a = 0; a < 3; ++a) std::fill_n(particles.velocity(a), particles.size(), 0.0F);
      kick(particles, weighting.impulse(cell, 1));
      for (std::size_t i = 0; i < 3 * particles.size(); ++i) {
        const double change = particles.velocity(static_cast<int>(i % 3))[i / 3];
        sums[i % 3] += change;
        sums[3] += std::abs(change);
      }
      sums[4] += density[0][cell.at] - static_cast<double>(particles.size());
    }
    MPI_Allreduce(MPI_IN_PLACE, sums.data(), 5, MPI_DOUBLE, MPI_SUM, grid.comm());
    EXPECT_NEAR(sums[4], 0, 1e-10);
    for (int a = 0; a < 3 && periodic; ++a) EXPECT_NEAR(sums[a], 0, 1e-5 * sums[3] + 1e-12) << trial;
  }
}

TEST(Thinning, LeavesTheFactorInTheMean) {
  on_each_target([] {
    Random random = seeded();
    for (const double factor : {0.0, 0.3, 1.0, 1.6, 2.0}) {
      Particles particles(2);
      add_gaussian(particles, 10001, {}, {1, 1, 1}, random);
      add_gaussian(particles, 5000, {}, {1, 1, 1}, random, true);
      multiply(particles, factor, random);
      const double part = factor - std::floor(factor);
      const double noise = std::sqrt(10001 * part * (1 - part));
      EXPECT_NEAR(count_negative(particles), 5000 * factor, 4 * noise);
      EXPECT_NEAR(particles.size() - count_negative(particles), 10001 * factor, 4 * noise);
    }
  });
}

}  // namespace
}  // namespace devia
