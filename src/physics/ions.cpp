#include "physics/ions.hpp"

#include <fmt/format.h>

#include "core/exact_sum.hpp"
#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "particles/turning.hpp"
#include "physics/formula.hpp"

namespace devia {
namespace {

/// The share by which the two charges may differ. Two profiles of one integral differ by their cells'
/// quadrature.
constexpr double net_charge = 1e-3;

/// Collective. Adds each cell's mean to `sums`.
void add_means(const Formula& formula, const Grid& grid, std::vector<double>& sums) {
  together(grid.comm(), [&] {
    for (const Cell& cell : grid.cells()) sums[cell.local] += formula.in_cell(cell.index).mean;
    formula.check();
  });
}

double mean_of(const std::vector<double>& values, const Grid& grid) {
  return exact_sum(values, grid.comm()) / static_cast<double>(grid.box().cell_count());
}

}  // namespace

Ions::Ions(const Config& config, const Grid& grid)
    : coefficient_(scatter_in(config) ? config.collisions.coefficient : 0),
      charges_(grid.cells().size()),
      densities_(grid.cells().size()) {
  using Sign = Formula::Sign;
  if (config.ions.charge)
    add_means({config, "ions.charge", *config.ions.charge, Sign::positive}, grid, charges_);
  for (const Population& population : config.initial)
    add_means({config, population.section + ".density", population.density, Sign::not_negative}, grid,
              densities_);
  if (config.field.model == FieldEquation::ambipolar) return;

  const double electrons = mean_of(densities_, grid);
  densities_.assign(densities_.size(), config.ions.density ? 0 : electrons);
  if (!config.ions.density) return;
  add_means({config, "ions.density", *config.ions.density, Sign::not_negative}, grid, densities_);
  const double ions = mean_of(densities_, grid);
  if (config.field.strength > 0 && std::abs(ions - electrons) > net_charge * electrons) {
    throw InputError(fmt::format(
        "{}: the ions must neutralise the box, but their mean charge density is {}, and the electrons' "
        "mean density is {}",
        config.where("ions.density"), config.units.text(Quantity::density, ions),
        config.units.text(Quantity::density, electrons)));
  }
}

void Ions::describe(const Cell& cell, Medium& medium) const {
  medium.charge = charges_[cell.local];
  medium.ion_density = densities_[cell.local];
}

double Ions::act_on_whole(const WholeCell& whole, Random& random) const {
  const Medium& medium = whole.medium;
  const double strength = coefficient_ * medium.coulomb_ratio * medium.charge * medium.ion_density;
  deflect(whole.particles, std::cbrt(strength * whole.dt / 2), random);
  return 0;
}

void Ions::note(const Cell& cell, const Maxwellian& m, double /*time*/, Peaks& peaks) const {
  if (coefficient_ > 0 && densities_[cell.local] > 0)
    peaks.ion_drift = std::max(peaks.ion_drift, std::sqrt(dot(m.velocity, m.velocity) / m.temperature));
}

}  // namespace devia
