#pragma once

#include "control/fluid_switch.hpp"
#include "physics/physics.hpp"
#include "scheme/cell_row.hpp"

namespace devia {

/// The step of `hdp` in a cell that does not need the whole collision operator.
///
/// Coulomb collisions never remove a signed particle, and answer each with new ones, so noise fills any box.
/// Here they absorb it instead, as BGK would, at the rate that gives the true conductivity. What is too
/// little for a particle stays on the grid, as does all of f_d in the fluid limit. So nothing is lost when
/// the cell takes particles up again.
class FluidSwitch {
 public:
  /// Of each cell in a row.
  struct Decays {
    CellRow::Column stress{};  ///< e-folds in this step
    CellRow::Column heat_flux{};
    CellRow::Column streams{};  ///< 1, or 0 in the fluid limit
    CellRow::Column driven{};   ///< the length of the drive, plus that of the carry
    CellRow::Column left{};     ///< the length of the carry afterwards
  };

  /// All arguments must outlive it. `primitive` is the fluid in the middle of the step.
  FluidSwitch(const Config& config, Physics& physics, State& state, const Field& primitive,
              const Sampler& sampler)
      : config_(config), physics_(physics), state_(state), primitive_(primitive), sampler_(sampler) {}

  /// Relaxes the moments that are on the grid, in a row that has its `handed` and its `drive`. The results
  /// hold for the cells that are not kinetic.
  void advance_on_grid(const control::Situation& now, double dt, CellRow& row);

  control::Standing standing(std::size_t place) const { return standings_[place]; }
  /// Whether that was all that a cell needs.
  bool is_done(std::size_t place) const { return done_[place]; }

  bool is_done() const { return all_done_; }
  bool has_kinetic() const { return has_kinetic_; }

  /// Else this absorbs its particles, and samples what is too much for the grid. `fading` is as in a Job.
  void advance_particles(const Cell& cell, double fading, CellRow& row);

 private:
  const Config& config_;
  Physics& physics_;
  State& state_;
  const Field& primitive_;
  const Sampler& sampler_;
  Basis basis_{shapes[0]};
  Decays decays_;
  std::array<control::Standing, CellRow::most> standings_{};
  std::array<bool, CellRow::most> samples_{};
  std::array<bool, CellRow::most> done_{};
  bool all_done_ = false;
  bool has_kinetic_ = false;
};

}  // namespace devia
