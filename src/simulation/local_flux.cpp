#include "simulation/local_flux.hpp"

#include <cmath>

#include "devia/fluid/fields.hpp"

namespace devia {
namespace {

/// ∇T, to fourth order. Beside a jump that would point the wrong way, so it stays within twice the
/// second-order slope.
Vec3 slope_of(const Grid& grid, const double* temperature) {
  Vec3 slope = gradient(grid, temperature);
  for (int a = 0; a < grid.dimensions(); ++a) {
    const double bound = (temperature[grid.stride(a)] - temperature[-grid.stride(a)]) / grid.box().spacing(a);
    slope[a] = std::clamp(slope[a], std::min(bound, 0.0), std::max(bound, 0.0));
  }
  return slope;
}

/// κ∥ ∇∥T + κ⊥ ∇⊥T + κ∧ b × ∇T.
Vec3 conducted(const harmonics::Conductivity& kappa, const Vec3& b, const Vec3& slope) {
  Vec3 result;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    result[i] = kappa.across * slope[i] + (kappa.along - kappa.across) * dot(b, slope) * b[i] +
                kappa.around * (b[j] * slope[k] - b[k] * slope[j]);
  }
  return result;
}

}  // namespace

void add_local_flux(const Config& config, const Physics& physics, harmonics::LocalLimit& limit,
                    Observables& observables) {
  if (config.collisions.model != CollisionModel::landau || config.collisions.coefficient == 0) return;
  const Grid& grid = observables.density.grid();
  observables.heat_flux_local = Field(grid, {odd_x, odd_y, odd_z});
  observables.knudsen = Field(grid, {even});
  observables.temperature.fill_halo();
  for (const Cell& cell : grid.cells()) {
    const Medium& medium = physics.medium(cell);
    const double density = observables.density[0][cell.at];
    const double temperature = observables.temperature[0][cell.at];
    const double ions = medium.charge * medium.ion_density;
    if (!(density > 0 && temperature > 0 && ions > 0)) continue;
    const double tau =
        harmonics::collision_time(config.collisions.coefficient * medium.coulomb_ratio * ions, temperature);
    const double cyclotron = std::sqrt(dot(medium.magnetic, medium.magnetic));
    Vec3 b = medium.magnetic;
    for (double& part : b) part = cyclotron > 0 ? part / cyclotron : 0;
    const Vec3 slope = slope_of(grid, observables.temperature[0] + cell.at);
    const Vec3 flux = conducted(limit(ions / density, cyclotron * tau), b, slope);
    for (int a = 0; a < 3; ++a)
      observables.heat_flux_local[a][cell.at] = 0 - density * temperature * tau * flux[a];
    observables.knudsen[0][cell.at] = tau * std::sqrt(dot(slope, slope) / temperature);
  }
}

}  // namespace devia
