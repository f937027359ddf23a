#pragma once

#include <array>
#include <vector>

#include "physics/formula.hpp"
#include "physics/scales.hpp"
#include "physics/term.hpp"

namespace devia {

/// A field E_a(x, t) that acts beside the plasma's own: ∂t f − E_a·∇v f = 0. It accelerates M and f_d alike,
/// so it makes no f_d by itself. It supplies the power −ρ u·E_a.
class AppliedField final : public Term {
 public:
  static bool is_in(const Config& config);

  /// Both must outlive it.
  AppliedField(const Config& config, const Grid& grid);

  double add_fluid_rates(const Field& primitive, double time, double weight, Field& rates) override;
  void add_impulse(const Cell& cell, double time, double duration, Impulse& impulse) override;
  void limit_step(const Peaks& peaks, Method method, StepLimits& limits) const override;
  double coming_shear(double time, double response_rate) const override;
  void check() const override;

 private:
  /// All cells at one time.
  struct Instant {
    double time = NAN;
    std::vector<std::array<Formula::Linear, 3>> cells;
  };

  const Instant& at(double time);

  const Config& config_;
  const Grid& grid_;
  std::array<Formula, 3> components_;
  DriveScales scales_;
  std::array<Instant, 2> instants_;  // the last two: a step asks twice for its middle and for its end
};

}  // namespace devia
