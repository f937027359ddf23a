#pragma once

#include <array>
#include <string>
#include <vector>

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
  /// One component in one cell: its mean, and its change across the cell along each axis.
  struct Linear {
    double mean = 0;
    Vec3 change{};
  };
  /// All cells at one time.
  struct Instant {
    double time = NAN;
    std::vector<std::array<Linear, 3>> cells;
  };

  double value(int component, const Vec3& position, double time);
  Linear in_cell(int component, const Cell& cell, double time);
  const Instant& at(double time);
  void survey();

  const Config& config_;
  const Grid& grid_;
  std::array<Instant, 2> instants_;  // the last two: a step asks twice for its middle and for its end
  double frequency_ = 0;             ///< at which it changes
  double transit_rate_ = 0;          ///< one over the time in which it takes a particle at rest across a cell
  double gradient_ = 0;              ///< the steepest
  double last_active_ = 0;           ///< the time from which its gradient is negligible
  std::string fault_;
};

}  // namespace devia
