// Iterations and seconds of the Poisson solve on cubes of growing size: multigrid [LARGEST_EDGE]

#include <fmt/format.h>

#include <chrono>
#include <cstdlib>

#include "devia/core/parallel.hpp"
#include "devia/core/random.hpp"
#include "devia/field/poisson.hpp"

namespace {

using namespace devia;

struct Result {
  int iterations;
  double seconds;
};

/// A random charge holds every wavelength.
Result solve_random_charge(int edge, Boundary boundary, FieldSolver solver) {
  const Grid grid(Box{3, {edge, edge, edge}, {1, 1, 1}, {boundary, boundary, boundary}}, MPI_COMM_WORLD);
  Field density(grid, {even});
  Field potential(grid, {even});
  for (const Cell& cell : grid.cells())
    density[0][cell.at] = Random(1, 0, cell.number, Purpose::start).uniform();
  Poisson poisson(grid, {1, solver});
  const auto start = std::chrono::steady_clock::now();
  poisson.solve(density, potential);
  return {poisson.iterations(),
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count()};
}

void print_table(long largest) {
  const bool speaks = rank_in(MPI_COMM_WORLD) == 0;
  if (speaks) {
    fmt::print("{:>7} {:>11} {:>11} {:>12} {:>9}\n", "cells", "boundary", "iterations", "multigrid s",
               "fft s");
  }
  for (const int edge : {16, 31, 32, 64, 97, 128, 256, 512, 1024}) {
    if (edge > largest) break;
    for (const Boundary boundary : {Boundary::periodic, Boundary::reflecting}) {
      const Result multigrid = solve_random_charge(edge, boundary, FieldSolver::multigrid);
      const Result fft = solve_random_charge(edge, boundary, FieldSolver::fft);
      if (!speaks) continue;
      fmt::print("{:>5}^3 {:>11} {:>11} {:>12.4f} {:>9.4f}\n", edge,
                 boundary == Boundary::periodic ? "periodic" : "reflecting", multigrid.iterations,
                 multigrid.seconds, fft.seconds);
    }
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const long largest = argc > 1 ? std::strtol(argv[1], nullptr, 10) : 128;
  if (argc > 2 || largest < 16) throw std::invalid_argument("usage: multigrid [LARGEST_EDGE, at least 16]");
  const Runtime runtime;
  print_table(largest);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
