#pragma once

#include "physics/field_model.hpp"

namespace devia {

/// E is whatever keeps the current at zero: ρ E = −∇(ρT) − ∇·σ + R, where R is the ions' friction. It has no
/// potential, no energy and no frequency. Each method finds it from its own balance of momentum.
class AmbipolarField final : public FieldModel {
 public:
  /// Collective. Throws InputError if the deck starts with a current.
  AmbipolarField(const Config& config, const Grid& grid);

  bool is_ambipolar() const override { return true; }
  void solve(const Field& density, Field& potential) override;
  double energy_density(const Field& /*potential*/, std::ptrdiff_t /*at*/) const override { return 0; }
  double plasma_frequency(double /*density*/) const override { return 0; }
};

}  // namespace devia
