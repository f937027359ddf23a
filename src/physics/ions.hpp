#pragma once

#include <vector>

#include "physics/term.hpp"

namespace devia {

/// Fixed ions of charge Z and charge density n_b. With Landau collisions they turn the electrons' velocities:
/// Q_ions = (A/4) Z n_b ∇v·(U(v) ∇v f), which takes momentum and no energy.
class Ions final : public Term {
 public:
  static bool is_in(const Config& config) { return config.ions.charge || config.ions.density; }
  static bool scatter_in(const Config& config) {
    return config.ions.charge && config.collisions.model == CollisionModel::landau &&
           config.collisions.coefficient > 0;
  }

  /// Collective. Throws InputError for values that it cannot use, or unless the box is neutral.
  Ions(const Config& config, const Grid& grid);

  /// n_b, by Cell::local.
  const std::vector<double>& densities() const { return densities_; }

  void describe(const Cell& cell, Medium& medium) const override;
  double act_on_whole(const WholeCell& whole, Random& random) const override;
  void note(const Cell& cell, const Maxwellian& m, double time, Peaks& peaks) const override;

 private:
  double coefficient_;  ///< A, or 0 if they do not scatter
  std::vector<double> charges_;
  std::vector<double> densities_;
};

}  // namespace devia
