#pragma once

#include <optional>

#include "devia/field/poisson.hpp"
#include "physics/field_model.hpp"

namespace devia {

/// −∇·E = λ (ρ − mean ρ).
class PoissonField final : public FieldModel {
 public:
  /// Both must outlive it.
  PoissonField(const Grid& grid, const Config::Field& settings) : grid_(grid), settings_(settings) {}

  void solve(const Field& density, Field& potential) override;
  double energy(const Field& potential) const override;
  double plasma_frequency(double density) const override;
  void limit_step(const Peaks& peaks, Method method, StepLimits& limits) const override;

 private:
  const Grid& grid_;
  const Config::Field& settings_;
  std::optional<Poisson> solver_;  // made by the first solve
};

}  // namespace devia
