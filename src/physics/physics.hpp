#pragma once

#include <memory>
#include <vector>

#include "fluid/fluid_step.hpp"
#include "physics/collision_term.hpp"
#include "physics/field_model.hpp"
#include "physics/refusals.hpp"

namespace devia {

/// The equation that a deck states: a field model, collisions, and any other terms. Every method asks this,
/// and no method knows which terms there are.
class Physics final : public FluidForces {
 public:
  /// Collective. Both must outlive it. Throws InputError for a term that the deck's method cannot take.
  Physics(const Config& config, const Grid& grid);

  FieldModel& field() const { return *field_; }
  CollisionTerm& collisions() const { return *collisions_; }

  /// The same in every cell unless the deck has ions, a magnetic field or a Coulomb logarithm that varies.
  const Medium& medium(const Cell& cell) const { return media_[media_.size() == 1 ? 0 : cell.local]; }

  /// One over the time between a cell's collisions, of all kinds.
  double collision_rate(const Cell& cell, const Maxwellian& m) const {
    return collisions_->rate_in(medium(cell), m);
  }

  /// Whether any term acts on the plasma from outside.
  bool is_driven() const { return !outside_.empty(); }

  // What Term declares, over all the terms.
  Held held() const override { return held_; }
  void solve(const Field& density, Field& potential) override { field_->solve(density, potential); }
  void refine(const Field& density, double share, Field& potential) override {
    field_->refine(density, share, potential);
  }
  double stiffness() const override { return square(field_->plasma_frequency(1)); }
  double add_fluid_rates(const Field& primitive, double time, double weight, Field& rates) override;
  void add_impulse(const Cell& cell, double time, double duration, Impulse& impulse);
  double act_on_whole(const WholeCell& whole, Random& random) const;
  void note(const Cell& cell, const Maxwellian& m, double time, Peaks& peaks) const;
  double heating(const Cell& cell, double time) const;
  StepLimits step_limits(const Peaks& peaks, Method method) const;
  double coming_shear(double time, const Peaks& peaks) const;
  /// Collective.
  void check() const;
  void blame(Count cell, double from, double to) const;

 private:
  const Grid& grid_;
  Held held_;
  std::unique_ptr<FieldModel> field_;
  std::unique_ptr<CollisionTerm> collisions_;
  std::vector<std::unique_ptr<Term>> outside_;
  std::vector<Medium> media_{1};
};

}  // namespace devia
