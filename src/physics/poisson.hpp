#pragma once

#include <optional>

#include "devia/field/poisson.hpp"
#include "field/laplacian.hpp"
#include "physics/field_model.hpp"

namespace devia {

/// −∇·E = λ (ρ − n_b), where n_b is the mean of ρ unless the ions have a profile.
class PoissonField final : public FieldModel {
 public:
  /// The first two must outlive it. `ions` is n_b by Cell::local, or empty.
  PoissonField(const Grid& grid, const Config::Field& settings, std::vector<double> ions = {});

  void solve(const Field& density, Field& potential) override;
  void refine(const Field& density, double share, Field& potential) override;
  double energy_density(const Field& potential, std::ptrdiff_t at) const override;
  double energy(const Field& potential) const override;
  double plasma_frequency(double density) const override;
  void limit_step(const Peaks& peaks, Method method, StepLimits& limits) const override;

 private:
  const Field& charge_of(const Field& density);

  const Grid& grid_;
  const Config::Field& settings_;
  std::vector<double> ions_;
  std::optional<Field> charge_;  ///< ρ − n_b, if there is a profile
  std::vector<MinusSecondDerivative> laplacian_;
  std::optional<Poisson> solver_;  // made by the first solve
};

}  // namespace devia
