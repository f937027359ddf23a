#pragma once

#include "devia/scheme/state.hpp"
#include "fluid/fluid_step.hpp"
#include "physics/physics.hpp"
#include "scheme/cell_row.hpp"

namespace devia {

/// The balance of the electrons' momentum in `hdp`: ∂t(ρu) + … = −∇p − ∇·σ − ρ (E + u × B) + R. The ions'
/// friction R is stiff, so each cell finds it with its moments, and it acts on the fluid as the closure does.
/// Where the current is held at zero, the balance gives E.
class OhmsLaw {
 public:
  /// All arguments must outlive it. The last step's R is kept in `state.spectrum`.
  OhmsLaw(const Config& config, Physics& physics, State& state, FluidStep& fluid);

  /// What a cell's particles gain in half of the step that the fluid has predicted from `time`. B's turn
  /// about M's drift is left to the collisions.
  Impulse half_kick(const Cell& cell, double time, double dt) const;
  void find_half_kicks(double time, double dt, CellRow& row) const;

  /// Tells the collisions how M's momentum will change, and notes their friction.
  void brief(const Cell& cell, double dt, CollisionTerm::Job& job) const;
  void note(const Cell& cell, double dt, const Vec3& friction);

  /// The ambipolar E at the clock's time, without an applied one.
  Vec3 own_field(const Cell& cell) const;

 private:
  Vec3 whole_field(const Field& primitive, const Cell& cell) const;

  Physics& physics_;
  State& state_;
  const FluidStep& fluid_;
  bool has_friction_;
};

}  // namespace devia
