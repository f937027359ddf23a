#pragma once

#include <vector>

#include "physics/formula.hpp"
#include "physics/term.hpp"

namespace devia {

/// An applied magnetic field, as its cyclotron frequency B(x): ∂t f − (v × B)·∇v f = 0. It turns M's drift
/// and f_d alike, so it makes no f_d by itself, and it does no work.
class MagneticField final : public Term {
 public:
  static bool is_in(const Config& config);

  /// Both must outlive it.
  MagneticField(const Config& config, const Grid& grid);

  void describe(const Cell& cell, Medium& medium) const override { medium.magnetic = cells_[cell.local]; }
  double add_fluid_rates(const Field& primitive, double time, double weight, Field& rates) override;
  double act_on_whole(const WholeCell& whole, Random& random) const override;
  void note(const Cell& cell, const Maxwellian& m, double time, Peaks& peaks) const override;
  void limit_step(const Peaks& peaks, Method method, StepLimits& limits) const override;
  void check() const override;

 private:
  const Grid& grid_;
  bool turns_drift_;
  std::array<Formula, 3> components_;
  std::vector<Vec3> cells_;
};

}  // namespace devia
