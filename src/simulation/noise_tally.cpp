#include "simulation/noise_tally.hpp"

#include <cmath>

#include "devia/core/parallel.hpp"

namespace devia {
namespace {

// The tallies are the last step and the count of values, and then these for E and for the heat flux.
enum Tally { noise, squares, sum_x, per_quantity = sum_x + 3 };
constexpr std::size_t head = 2;

double relative_noise(const double* tally, double count) {
  double variation = tally[squares];
  for (int a = 0; a < 3; ++a) variation -= square(tally[sum_x + a]) / count;
  return variation > 1e-12 * tally[squares] ? std::sqrt(tally[noise] / variation) : 0;
}

}  // namespace

void tally_noise(const Observables& observables, const NoisePower& power, State& state) {
  const Grid& grid = state.fluid.grid();
  std::vector<double>& tallies = state.tallies;
  const auto step = static_cast<double>(state.clock.step);
  if (!tallies.empty() && tallies[0] == step) return;
  std::array<double, std::size_t{2} * per_quantity> sums{};
  sums[noise] = power.electric_field;
  sums[per_quantity + noise] = power.heat_flux;
  double* sum = sums.data();
  for (const Field* field : {&observables.electric_field, &observables.heat_flux}) {
    for (int a = 0; a < grid.dimensions(); ++a) {
      for (const Cell& cell : grid.cells()) {
        sum[squares] += square((*field)[a][cell.at]);
        sum[sum_x + a] += (*field)[a][cell.at];
      }
    }
    sum += per_quantity;
  }
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, grid.comm()));
  tallies.resize(head + sums.size());
  tallies[0] = step;
  tallies[1] += static_cast<double>(grid.box().cell_count());
  for (std::size_t k = 0; k < sums.size(); ++k) tallies[head + k] += sums[k];
}

Noise noise_of(const State& state) {
  const std::vector<double>& tallies = state.tallies;
  if (tallies.empty()) return {};
  return {relative_noise(&tallies[head], tallies[1]),
          relative_noise(&tallies[head + per_quantity], tallies[1])};
}

}  // namespace devia
