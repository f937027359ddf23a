#pragma once

#include "physics/formula.hpp"
#include "physics/scales.hpp"
#include "physics/term.hpp"

namespace devia {

/// A power P(x, t) in a unit of volume: ∂t f = P M (c² − 3)/(3 ρ T). It warms the Maxwellian, and makes no
/// f_d.
class Heating final : public Term {
 public:
  static bool is_in(const Config& config) { return !config.source.heating.is_zero(); }

  /// Both must outlive it.
  Heating(const Config& config, const Grid& grid);

  double add_fluid_rates(const Field& primitive, double time, double weight, Field& rates) override;
  double heating(const Cell& cell, double time) const override;
  double act_on_whole(const WholeCell& whole, Random& random) const override;
  void note(const Cell& cell, const Maxwellian& m, double time, Peaks& peaks) const override;
  void limit_step(const Peaks& peaks, Method method, StepLimits& limits) const override;
  double coming_shear(double time, double response_rate) const override;
  void check() const override { power_.check(); }
  void blame(const Index3& cell, double from, double to) const override;

 private:
  const Config& config_;
  const Grid& grid_;
  Formula power_;
  DriveScales scales_;
};

}  // namespace devia
