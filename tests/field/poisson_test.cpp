#include "devia/field/poisson.hpp"

#include <gmock/gmock.h>
#include <petscsys.h>

#include <cmath>
#include <functional>
#include <numbers>

#include "devia/grid/balance.hpp"
#include "field/multigrid.hpp"
#include "field/potential_solver.hpp"
#include "field/slab_transform.hpp"
#include "random_boxes.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using std::numbers::pi;
using Profile = std::function<double(const Index3&)>;
constexpr Boundary wall = Boundary::reflecting;
constexpr Boundary periodic = Boundary::periodic;

Field filled(const Grid& grid, const Profile& profile) {
  Field field(grid, {even});
  for (const Cell& cell : grid.cells()) field[0][cell.at] = profile(cell.index);
  return field;
}

/// In (−1, 1), and a function of the cell alone.
double noise(const Index3& cell) {
  const double x = 43758.5453 * std::sin(12.9898 * cell[0] + 78.233 * cell[1] + 37.719 * cell[2] + 1);
  return 2 * (x - std::floor(x)) - 1;
}

/// The largest difference over the cells and their halo; infinite if any is NaN.
double distance(const Field& field, const Profile& expected) {
  const Brick padded = with_halo(field.grid().brick(), field.grid().dimensions());
  double largest = 0;
  padded.for_each([&](const Index3& cell) {
    const double difference = std::abs(field[0][padded.place(cell)] - expected(cell));
    largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
  });
  return largest;
}

double zero(const Index3& /*cell*/) { return 0; }

/// A product of cosines that fits the box, and the stencil's eigenvalue for it.
struct Wave {
  Wave(const Box& box, const Index3& modes) {
    for (int a = 0; a < box.dimensions; ++a) {
      angle[a] = (box.boundary[a] == periodic ? 2 : 1) * pi * modes[a] / box.cells[a];
      phase[a] = box.boundary[a] == periodic ? 0.7 : 0;
      const double c = 2 * square(std::sin(angle[a] / 2));  // 1 − cos θ
      k2 += (32 * c - 4 * c * (2 - c)) / (12 * square(box.spacing(a)));
    }
  }
  double operator()(const Index3& cell) const {
    double value = 1;
    for (int a = 0; a < 3; ++a) value *= std::cos(angle[a] * (cell[a] + 0.5) + phase[a]);
    return value;
  }
  Vec3 angle{};
  Vec3 phase{};
  double k2 = 0;
};

/// The error of φ, relative to its amplitude, for a wave on a density of 1.
double wave_error(const Grid& grid, FieldSolver solver, const Index3& modes, double amplitude) {
  const double strength = 2.5;
  const Wave wave(grid.box(), modes);
  Field potential = filled(grid, noise);
  Poisson(grid, {strength, solver})
      .solve(filled(grid, [&](const Index3& cell) { return 1 + amplitude * wave(cell); }), potential);
  const double peak = strength * amplitude / wave.k2;
  return distance(potential, [&](const Index3& cell) { return -peak * wave(cell); }) / peak;
}

/// The largest error in the equation for a random charge, by a stencil written out here.
double residual(const Grid& grid, PotentialSolver& solver) {
  const Box& box = grid.box();
  Field potential(grid, {even});
  solver.solve(filled(grid, noise), potential);
  double mean = 0;
  Brick{{}, box.cells}.for_each([&](const Index3& cell) { mean += noise(cell) / box.cell_count(); });
  const Field error = filled(grid, [&](const Index3& cell) {
    const double* phi = potential[0] + grid.cells()[grid.local(cell)].at;
    double laplacian = 0;
    for (int a = 0; a < box.dimensions; ++a) {
      const auto s = grid.stride(a);
      laplacian += (-phi[-2 * s] + 16 * phi[-s] - 30 * *phi + 16 * phi[s] - phi[2 * s]) /
                   (12 * square(box.spacing(a)));
    }
    return laplacian - (noise(cell) - mean);
  });
  return distance(error, zero);
}

int multigrid_iterations(const Box& box) {
  const Grid grid(box, MPI_COMM_WORLD);
  Poisson poisson(grid, {1, FieldSolver::multigrid});
  Field potential(grid, {even});
  poisson.solve(filled(grid, noise), potential);
  return poisson.iterations();
}

/// Sets one of PETSc's options for the length of a scope.
class Option {
 public:
  Option(const char* name, const char* value) : name_(name) {
    check_petsc(PetscOptionsSetValue(nullptr, name, value));
  }
  ~Option() { EXPECT_EQ(PetscOptionsClearValue(nullptr, name_), 0); }

 private:
  const char* name_;
};

TEST(ParallelPoisson, EveryMethodSolvesTheEquationOnRandomBoxes) {
  std::mt19937 random(test_seed(2));
  for (int trial = 0; trial < 30; ++trial) {
    const Box box = random_box(random, trial % 3 == 0 ? 3 : 13);
    const Grid grid(box, MPI_COMM_WORLD, random_ownership(box, random));
    SCOPED_TRACE(testing::PrintToString(grid.ownership()));
    EXPECT_LT(residual(grid, *gathered_solver(grid, 1)), 1e-11);
    if (slab_count(box) > 1) {
      EXPECT_LT(residual(grid, *krylov_solver(grid, 1, FieldSolver::fft)), 1e-11);
    }
    if (trial < 12) {
      EXPECT_LT(residual(grid, *krylov_solver(grid, 1, FieldSolver::multigrid)), 1e-6);
    }
  }
}

TEST(ParallelPoisson, RefiningLeavesItsShareOfAGuessesErrorInFewIterations) {
  const Grid grid({3, {24, 20, 18}, {3, 2, 2}, {periodic, wall, periodic}}, MPI_COMM_WORLD);
  const Field density = filled(grid, noise);
  Field exact(grid, {even});
  Poisson(grid, {3, FieldSolver::fft}).solve(density, exact);
  Poisson poisson(grid, {3, FieldSolver::multigrid});
  for (const auto& [share, iterations] : {std::pair{0.06, 2}, {2e-3, 4}}) {
    Field potential(grid, {even});
    poisson.solve(filled(grid, [](const Index3& cell) { return 0.9 * noise(cell); }), potential);
    const auto miss = [&] {  // of the field, as φ is free by a constant
      const auto error = [&](const Index3& cell) {
        const std::ptrdiff_t at = grid.cells()[grid.local(cell)].at;
        return potential[0][at + 1] - potential[0][at] - (exact[0][at + 1] - exact[0][at]);
      };
      return distance(filled(grid, error), zero);
    };
    const double before = miss();
    poisson.refine(density, share, potential);
    EXPECT_LT(miss(), share * before);
    EXPECT_LE(poisson.iterations(), iterations + 1);
  }
}

TEST(ParallelPoisson, AWaveOfOnePartIn1e8ComesOutOnSmallLargeAndLongGrids) {
  const std::vector<Box> boxes{{1, {61, 1, 1}, {4 * pi, 1, 1}},
                               {3, {37, 31, 29}, {3, 2, 4}, {periodic, wall, periodic}},
                               {2, {16411, 2, 1}, {100, 1, 1}, {wall, periodic, periodic}},
                               {1, {40009, 1, 1}, {50, 1, 1}}};
  for (const Box& box : boxes) {
    const Grid grid(box, MPI_COMM_WORLD);
    const Index3 modes{1, box.dimensions == 3 ? 3 : 0, 2};
    for (const FieldSolver solver : {FieldSolver::automatic, FieldSolver::fft, FieldSolver::multigrid}) {
      // The density itself holds the wave to 1e-16/1e-8.
      EXPECT_LT(wave_error(grid, solver, modes, 1e-8), 2e-8)
          << box.cells[0] << ' ' << static_cast<int>(solver);
    }
  }
}

TEST(ParallelPoisson, ConvergesToTheContinuousSolutionAtFourthOrder) {
  for (const int cells : {16, 32, 64}) {
    const Grid grid(Box{1, {cells, 1, 1}, {2 * pi, 1, 1}}, MPI_COMM_WORLD);
    const double h = grid.box().spacing(0);
    Field potential(grid, {even});
    Poisson(grid, {}).solve(filled(grid, [&](const Index3& cell) { return std::cos(h * cell[0]); }),
                            potential);
    double error = distance(potential, [&](const Index3& cell) { return -std::cos(h * cell[0]); });
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, grid.comm()));
    EXPECT_NEAR(error / (std::pow(h, 4) / 90), 1, 0.1);
  }
}

TEST(ParallelPoisson, SmallGridsGiveTheBitsOfOneRank) {
  std::mt19937 random(test_seed(3));
  for (int trial = 0; trial < 20; ++trial) {
    const Box box = random_box(random, 24);
    const Grid whole(box, MPI_COMM_SELF);
    const Grid split(box, MPI_COMM_WORLD, random_ownership(box, random));
    Field expected(whole, {even});
    Field potential(split, {even});
    Poisson(whole, {}).solve(filled(whole, noise), expected);
    Poisson(split, {}).solve(filled(split, noise), potential);
    const Brick padded = with_halo(whole.brick(), box.dimensions);
    EXPECT_EQ(distance(potential, [&](const Index3& cell) { return expected[0][padded.place(cell)]; }), 0);
  }
}

TEST(ParallelPoisson, SlabsGiveTheSameBitsWhereverTheRangesLie) {
  std::mt19937 random(test_seed(6));
  const Box box{3, {37, 32, 30}, {1, 2, 3}, {periodic, periodic, wall}};
  const Grid even_grid(box, MPI_COMM_WORLD);
  const Grid uneven_grid(box, MPI_COMM_WORLD, random_ownership(box, random));
  Field first(even_grid, {even});
  Field second(uneven_grid, {even});
  Field moved(even_grid, {even});
  Poisson(even_grid, {}).solve(filled(even_grid, noise), first);
  Poisson(uneven_grid, {}).solve(filled(uneven_grid, noise), second);
  redistribute(second, moved);
  EXPECT_TRUE(std::equal(first[0], first[0] + even_grid.padded_size(), moved[0]));
}

TEST(ParallelPoisson, TheTransformsAlsoServeAKrylovMethod) {
  const Grid grid(Box{2, {12, 9, 1}}, MPI_COMM_WORLD);
  const Option option("-ksp_type", "cg");
  EXPECT_LT(residual(grid, *krylov_solver(grid, 1, FieldSolver::fft)), 1e-11);
}

TEST(ParallelPoisson, UniformNoisyAndNonFiniteDensitiesNeitherStallNorThrow) {
  for (const int cells : {11, 33}) {
    const Grid grid(Box{3, {cells, cells, cells}}, MPI_COMM_WORLD);
    for (const FieldSolver solver : {FieldSolver::fft, FieldSolver::multigrid}) {
      Poisson poisson(grid, {1, solver});
      Field potential(grid, {even});
      poisson.solve(filled(grid, [](const Index3& cell) { return cell == Index3{} ? NAN : 1.0; }), potential);
      EXPECT_TRUE(std::isnan(potential[0][grid.cells().back().at]));
      poisson.solve(filled(grid, [](const Index3& cell) { return 1 + 1e-15 * noise(cell); }), potential);
      EXPECT_LT(distance(potential, zero), 1e-16);
      EXPECT_LT(poisson.iterations(), 20);
      poisson.solve(filled(grid, [](const Index3&) { return 0.7; }), potential);
      EXPECT_EQ(distance(potential, zero), 0);
    }
  }
}

TEST(ParallelPoisson, ANeutralGasHasNoField) {
  const Grid grid(Box{1, {8, 1, 1}}, MPI_COMM_WORLD);
  Field potential = filled(grid, noise);
  Poisson(grid, {0, FieldSolver::multigrid}).solve(filled(grid, noise), potential);
  EXPECT_EQ(distance(potential, zero), 0);
}

/// Slices of a cell or two vanish on the coarse levels, and their ranks must still get what they interpolate.
TEST(ParallelPoisson, ACycleOfMultigridIsThatOfOneRankHoweverThinTheBricks) {
  std::mt19937 random(test_seed(8));
  for (int trial = 0; trial < 12; ++trial) {
    Box box = random_box(random, 9);
    const int side = std::array{70000, 300, 66}[box.dimensions - 1];
    for (int a = 0; a < box.dimensions; ++a) box.length[a] = box.cells[a] = side + box.cells[a];
    Ownership ownership = even_ownership(box, size_of(MPI_COMM_WORLD));
    for (auto& starts : ownership) {
      for (std::size_t k = 1; k + 1 < starts.size(); ++k)
        starts[k] = starts[k - 1] + 1 + static_cast<int>(random() % 3);
    }
    const auto cycle = [](const Grid& grid) {
      std::vector<double> charge;
      for (const Cell& cell : grid.cells()) charge.push_back(noise(cell.index));
      std::vector<double> solution(charge.size());
      Multigrid(grid).cycle(charge.data(), solution.data());
      return solution;
    };
    const Grid split(box, MPI_COMM_WORLD, ownership);
    const auto expected = cycle(Grid(box, MPI_COMM_SELF));
    const auto solution = cycle(split);
    EXPECT_TRUE(std::ranges::all_of(
        split.cells(), [&](const Cell& cell) { return solution[cell.local] == expected[cell.number]; }));
  }
}

TEST(ParallelPoisson, MultigridIterationsStayFlatWithSizePrimesAndStretchedCells) {
  const int base = multigrid_iterations({3, {16, 16, 16}});
  EXPECT_LE(base, 12);
  EXPECT_LE(multigrid_iterations({3, {48, 48, 48}}), base + 1);
  EXPECT_LE(multigrid_iterations({3, {37, 41, 17}, {1, 1, 1}, {wall, periodic, wall}}), base + 2);
  EXPECT_LE(multigrid_iterations({2, {257, 64, 1}, {1, 100, 1}}), base + 2);
}

TEST(Poisson, MultigridHeedsPetscOptions) {
  const Box box{2, {24, 24, 1}};
  const int usual = multigrid_iterations(box);
  {
    const Option option("-pc_type", "jacobi");
    EXPECT_GT(multigrid_iterations(box), 3 * usual);
  }
  {
    const Option option("-ksp_type", "gmres");
    EXPECT_LE(multigrid_iterations(box), usual + 2);
  }
  {
    const Option option("-ksp_max_it", "2");
    EXPECT_THROW(multigrid_iterations(box), RunError);
  }
  const Option option("-pc_type", "misspelt");
  EXPECT_THAT([&] { multigrid_iterations(box); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("misspelt")));
}

TEST(Poisson, AutoTurnsToMultigridWhenTheSlabsRunOut) {
  EXPECT_EQ(poisson_method({3, {32, 32, 32}}, 1000, {}), PoissonMethod::gathered);
  EXPECT_EQ(poisson_method({3, {64, 64, 16}}, 64, {}), PoissonMethod::slabs);
  EXPECT_EQ(poisson_method({3, {64, 64, 16}}, 128, {}), PoissonMethod::multigrid);
  EXPECT_EQ(poisson_method({1, {100000, 1, 1}}, 2, {}), PoissonMethod::multigrid);
}

}  // namespace
}  // namespace devia
