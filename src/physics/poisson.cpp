#include "physics/poisson.hpp"

#include "field/laplacian.hpp"

namespace devia {

void PoissonField::solve(const Field& density, Field& potential) {
  if (!solver_) solver_.emplace(grid_, settings_);
  solver_->solve(density, potential);
}

/// The integral of −φ ∇²φ is that of E². With the solver's own Laplacian, the total energy holds exactly.
double PoissonField::energy(const Field& potential) const {
  if (settings_.strength == 0) return 0;
  double sum = 0;
  for (int a = 0; a < grid_.dimensions(); ++a) {
    const MinusSecondDerivative along(grid_, a);
    for (const Cell& cell : grid_.cells()) sum += potential[0][cell.at] * along(potential[0] + cell.at);
  }
  return sum / 2 * (grid_.box().cell_volume() / settings_.strength);
}

double PoissonField::plasma_frequency(double density) const {
  return std::sqrt(std::abs(settings_.strength) * density);
}

void PoissonField::limit_step(const Peaks& peaks, Method /*method*/, StepLimits& limits) const {
  limits.keep_stable(1 / plasma_frequency(peaks.density), "the plasma frequency");
  limits.keep_accurate(0.125 / plasma_frequency(peaks.density));
}

}  // namespace devia
