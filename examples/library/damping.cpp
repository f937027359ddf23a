// Follows a Landau-damped wave, and prints its field energy and its highest density as it goes.
#include <algorithm>
#include <devia/core/error.hpp>
#include <devia/core/parallel.hpp>
#include <devia/deck/deck.hpp>
#include <devia/scheme/simulation.hpp>
#include <iostream>

constexpr auto deck = R"(
[grid]
cells = 32
length = 4*pi
[time]
end = 5
[initial]
density = 1 + 0.01*cos(x/2)
)";

double highest_density(devia::Simulation& simulation) {
  const devia::Observables fields = simulation.observe();
  double highest = 0;
  for (const devia::Cell& cell : simulation.grid().cells()) {
    highest = std::max(highest, fields.density[0][cell.at]);
  }
  devia::check_mpi(MPI_Allreduce(MPI_IN_PLACE, &highest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD));
  return highest;
}

// Each argument overrides the deck: damping grid.cells=64 time.end=10
int main(int argc, char** argv) {
  const devia::Runtime runtime;
  const bool speaks = devia::rank_in(MPI_COMM_WORLD) == 0;
  try {
    const devia::Config config = devia::parse_deck(deck, "damping", {argv + 1, argv + argc}).config;
    devia::Simulation simulation(config);
    if (speaks) std::cout << "time field_energy highest_density\n";
    for (int n = 0; n <= 10; ++n) {
      simulation.advance_to(config.time.end * n / 10);
      const double energy = simulation.totals().field_energy, density = highest_density(simulation);
      if (speaks) std::cout << simulation.time() << ' ' << energy << ' ' << density << '\n';
    }
  } catch (const devia::Error& error) {
    if (speaks) std::cerr << error.what() << '\n';
    return 1;
  }
}
