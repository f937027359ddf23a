#pragma once

#include <optional>

#include "devia/core/timers.hpp"
#include "devia/fluid/fields.hpp"
#include "fluid/stages.hpp"

namespace devia {

/// What acts on the fluid besides its own pressure and the closure.
class FluidForces {
 public:
  FluidForces() = default;
  FluidForces(const FluidForces&) = delete;
  FluidForces& operator=(const FluidForces&) = delete;
  virtual ~FluidForces() = default;

  /// What they hold as it is. A held current is zero, so the density is held with it.
  struct Held {
    bool current = false;
    bool temperature = false;  ///< only with the current
  };
  virtual Held held() const { return {}; }

  /// Collective. The potential of a density, with its halo.
  virtual void solve(const Field& density, Field& potential) = 0;
  /// As FieldModel::refine.
  virtual void refine(const Field& density, double /*share*/, Field& potential) { solve(density, potential); }
  /// The squared plasma frequency of a unit density.
  virtual double stiffness() const = 0;
  /// As Term::add_fluid_rates.
  virtual double add_fluid_rates(const Field& primitive, double time, double weight, Field& rates) = 0;
};

/// Advances the Maxwellian and its field: Euler's equations with the stress and heat flux of f_d, by Shu and
/// Osher's third-order Runge–Kutta scheme. Mass, momentum and total energy hold to round-off.
/// All that changes a Field is collective.
class FluidStep {
 public:
  /// All arguments must outlive it. Solves for the potential.
  FluidStep(Field& conserved, Field& potential, FluidForces& forces, Timers& timers);

  /// From now on this force acts too. It is read whenever the closure is, and does no work.
  void add_friction(const Field& force) { friction_ = &force; }

  /// Finds the state half a step after `time`. `closure` needs its halo.
  void predict(const Field& closure, double time, double dt);
  /// Takes the step that `predict` began, with the closure's mean over it. Returns the energy that came into
  /// this rank's cells from outside.
  double advance(const Field& closure, double time, double dt);

  /// ρ, u and T, with halo.
  const Field& now() const { return now_; }
  const Field& midpoint() const { return midpoint_; }
  const Field& midpoint_potential() const { return midpoint_potential_; }
  /// The rate at which the last closure given feeds momentum (1 to 3) and energy (4) to M.
  const Field& closure_rate() const { return closure_rate_; }

  /// The number of this rank's first cell whose ρ or T has turned non-finite or negative.
  std::optional<Count> bad_cell() const { return bad_cell_; }

 private:
  void add_rate(const Field& primitive, const Field& potential, double time, double weight);
  void make_stage(double rate_time, double closure_time, Field& primitive);
  void constrain(double dt);
  double hold_temperature(double dt) const;
  void set_primitive(const Stage& stage, Field& primitive);
  void refine(const Field& density, const Field& guess, double share, Field& potential);

  const Grid& grid_;
  Field& conserved_;
  Field& potential_;
  FluidForces& forces_;
  FluidForces::Held held_;
  const Field* friction_ = nullptr;
  Timers& timers_;
  Field now_;
  Field midpoint_;
  Field stage_;
  Field midpoint_potential_;
  Field stage_potential_;
  Field rates_;  ///< the stages' weighted sum, and last the part φ ∂ρ/∂t of the field's work
  Field closure_rate_;
  double supplied_ = 0;  ///< the stages' weighted sum of the power from outside
  std::optional<Count> bad_cell_;
};

}  // namespace devia
