#include "harmonics/conduction.hpp"

#include <algorithm>

#include "devia/core/parallel.hpp"
#include "harmonics/sweep.hpp"

namespace devia::harmonics {

Conduction::Conduction(const Grid& grid)
    : grid_(grid), fluxes_(grid, std::vector<unsigned>(grid.dimensions(), even)), shares_(grid, {even}) {}

double Conduction::passing(int axis, std::ptrdiff_t at) const {
  const double flux = per_flux_[axis] * fluxes_[axis][at];
  return flux * shares_[0][flux > 0 ? at - grid_.stride(axis) : at];
}

/// A cell that is held back is safe whatever it gets. But it may starve another, hence the rounds.
bool Conduction::advance(const Field& corners, Stagger& stagger, double dt, double floor, bool wary,
                         Field& fluid) {
  for (int a = 0; a < grid_.dimensions(); ++a) {
    stagger.flux(a, corners[plasma::heat_flux + a], fluxes_[a]);
    per_flux_[a] = dt / grid_.box().spacing(a);
  }
  std::fill_n(shares_[0], grid_.padded_size(), 1.0);
  std::vector<double> energies(grid_.cells().size());
  std::vector<std::pair<std::ptrdiff_t, double>> held;
  for (bool limited = false;; limited = true) {
    held.clear();
    strain_ = 0;
    for (const Cell& cell : grid_.cells()) {
      const double energy = fluid[4][cell.at];
      double gain = 0;
      double outflow = 0;
      for (int a = 0; a < grid_.dimensions(); ++a) {
        const double below = passing(a, cell.at);
        const double above = passing(a, cell.at + grid_.stride(a));
        gain += below - above;
        outflow += std::max(above, 0.0) - std::min(below, 0.0);
      }
      energies[cell.local] = energy + gain;
      const double spare = std::max(energy - 1.5 * fluid[0][cell.at] * floor, 0.0);
      if (-gain > strain_ * spare) strain_ = -gain / spare;
      if (wary && gain < -spare && spare / outflow < shares_[0][cell.at] && shares_[0][cell.at] == 1)
        held.emplace_back(cell.at, spare / outflow);
    }
    int any = held.empty() ? 0 : 1;
    if (wary) check_mpi(MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, grid_.comm()));
    if (any == 0) {
      for (const Cell& cell : grid_.cells()) fluid[4][cell.at] = energies[cell.local];
      return limited;
    }
    for (const auto& [at, share] : held) shares_[0][at] = share;
    shares_.fill_halo();
  }
}

}  // namespace devia::harmonics
