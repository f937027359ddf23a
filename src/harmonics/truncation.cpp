#include "harmonics/truncation.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "devia/core/parallel.hpp"

namespace devia::harmonics {
namespace {

/// Collective. Σ f² over the cells and the orders, by degree and then by speed. Each sum counts whole
/// units of its greatest term, so the order of the sum does not matter.
std::vector<double> powers_of(const Basis& basis, const Field& spectrum) {
  const Grid& grid = spectrum.grid();
  const int speeds = basis.speeds.count;
  const auto size = static_cast<std::size_t>(basis.directions.degree + 1) * speeds;
  const auto for_each_row = [&](const auto& visit) {
    for (int mode = 0; mode < basis.directions.end(0); ++mode) {
      for (int i = 0; i < speeds; ++i) {
        for (std::size_t first = 0; first < grid.cells().size(); first += grid.extent()[0]) {
          visit(basis.directions.modes[mode].degree * speeds + i,
                std::span(spectrum[basis.component(mode, i)] + grid.cells()[first].at, grid.extent()[0]));
        }
      }
    }
  };
  std::vector<double> powers(size);
  for_each_row([&](int k, std::span<const double> row) {
    double greatest = powers[k];
    for (const double f : row) greatest = std::max(greatest, f * f);
    powers[k] = greatest;
  });
  check_mpi(
      MPI_Allreduce(MPI_IN_PLACE, powers.data(), static_cast<int>(size), MPI_DOUBLE, MPI_MAX, grid.comm()));
  std::vector<std::int64_t> units(size);
  for_each_row([&](int k, std::span<const double> row) {
    if (!(powers[k] > 1e-290 && powers[k] < 1e290)) return;
    const double per_unit = 0x1p24 / powers[k];
    std::int64_t sum = 0;
    for (const double f : row) sum += static_cast<std::int32_t>(f * f * per_unit);
    units[k] += sum;
  });
  std::int64_t* const sums = units.data();
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, sums, static_cast<int>(size), MPI_INT64_T, MPI_SUM, grid.comm()));
  for (std::size_t k = 0; k < size; ++k) powers[k] *= 0x1p-24 * static_cast<double>(units[k]);
  return powers;
}

}  // namespace

/// What is missing at the highest degree comes back down to the first about as it went up. So at each speed
/// the error is of second order in their ratio. The factor is typical of ramps, waves and hot spots.
Truncation truncation_of(const Basis& basis, const Field& spectrum) {
  constexpr double factor = 0.4;
  const std::vector<double> powers = powers_of(basis, spectrum);
  const int speeds = basis.speeds.count;
  Truncation truncation;
  for (int i = 0; i < speeds; ++i) {
    const double weight = basis.speeds.weights[3][i] / std::sqrt(12);
    double greatest = 0;
    for (int l = 1; l <= basis.directions.degree; ++l) greatest = std::max(greatest, powers[l * speeds + i]);
    truncation.flux += weight * std::sqrt(powers[speeds + i]);
    if (greatest > 0)
      truncation.error +=
          factor * weight * powers[basis.directions.degree * speeds + i] / std::sqrt(greatest);
  }
  return truncation;
}

}  // namespace devia::harmonics
