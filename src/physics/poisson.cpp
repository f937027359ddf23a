#include "physics/poisson.hpp"

#include <numeric>

namespace devia {

PoissonField::PoissonField(const Grid& grid, const Config::Field& settings, std::vector<double> ions)
    : grid_(grid), settings_(settings), ions_(std::move(ions)) {
  if (!ions_.empty()) charge_.emplace(grid, std::vector{even});
  for (int a = 0; a < grid.dimensions(); ++a) laplacian_.emplace_back(grid, a);
}

void PoissonField::solve(const Field& density, Field& potential) {
  if (!solver_) solver_.emplace(grid_, settings_);
  solver_->solve(charge_of(density), potential);
}

void PoissonField::refine(const Field& density, double share, Field& potential) {
  if (!solver_) return solve(density, potential);
  solver_->refine(charge_of(density), share, potential);
}

const Field& PoissonField::charge_of(const Field& density) {
  if (!charge_) return density;
  for (const Cell& cell : grid_.cells()) (*charge_)[0][cell.at] = density[0][cell.at] - ions_[cell.local];
  return *charge_;
}

/// The integral of −φ ∇²φ is that of E². With the solver's own Laplacian, the total energy holds exactly.
double PoissonField::energy_density(const Field& potential, std::ptrdiff_t at) const {
  if (settings_.strength == 0) return 0;
  double sum = 0;
  for (const MinusSecondDerivative& along : laplacian_) sum += along(potential[0] + at);
  return potential[0][at] * (sum / (2 * settings_.strength));
}

double PoissonField::energy(const Field& potential) const {
  if (settings_.strength == 0) return 0;
  const double* phi = potential[0];
  const std::size_t length = grid_.extent()[0];
  const double weakness = 1 / settings_.strength;
  double sum = 0;
  for (std::size_t row = 0; row < grid_.cells().size(); row += length) {
    const double* first = phi + grid_.cells()[row].at;
    for (const MinusSecondDerivative& along : laplacian_)
      sum += std::transform_reduce(first, first + length, 0.0, std::plus(),
                                   [&](const double& here) { return here * (along(&here) * weakness); });
  }
  return sum / 2 * grid_.box().cell_volume();
}

double PoissonField::plasma_frequency(double density) const {
  return std::sqrt(std::abs(settings_.strength) * density);
}

void PoissonField::limit_step(const Peaks& peaks, Method method, StepLimits& limits) const {
  limits.keep_stable(1 / plasma_frequency(peaks.density), "the plasma frequency");
  // A leapfrog runs ahead by (ω Δt)²/24 of the phase, which markers make up for. The fluid's scheme damps by
  // (ω Δt)⁴/24 a step, which adds up in cells of many Debye lengths, where nothing else damps a wave.
  const double frequency = plasma_frequency(peaks.density);
  const bool undamped =
      method == Method::hdp && std::max(peaks.transport_rate, peaks.collision_rate) < frequency;
  limits.keep_accurate((undamped ? 0.05 : 0.125) / frequency);
}

}  // namespace devia
