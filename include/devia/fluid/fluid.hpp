#pragma once

#include <memory>
#include <optional>

#include "devia/core/timers.hpp"
#include "devia/field/poisson.hpp"
#include "devia/fluid/fields.hpp"

namespace devia {

/// Advances the Maxwellian and its field: Euler's equations with the stress and heat flux of f_d, by Shu and
/// Osher's third-order Runge–Kutta scheme. Mass, momentum and total energy hold to round-off.
/// All that changes a Field is collective.
class Fluid {
 public:
  /// Works on `conserved` and `potential`, which must outlive it. Solves for the potential.
  Fluid(Field& conserved, Field& potential, const Config::Field& settings, Timers& timers);

  /// Finds the state half a step on. `closure` needs its halo.
  void predict(const Field& closure, double dt);
  /// Takes the step that `predict` began, with the closure's mean over it.
  void advance(const Field& closure, double dt);

  /// ρ, u and T, with halo.
  const Field& now() const;
  const Field& midpoint() const;
  const Field& midpoint_potential() const;
  /// The rate at which the last closure given feeds momentum (1 to 3) and energy (4) to M.
  const Field& closure_rate() const;

  /// The number of this rank's first cell whose ρ or T has turned non-finite or negative.
  std::optional<Count> bad_cell() const;

 private:
  struct Parts;
  std::shared_ptr<Parts> parts_;
};

/// The rate at which the gradients of M make stress and heat flux: the source −(I − Π)TM.
Closure drive(const Field& primitive, std::ptrdiff_t at);
/// A uniform T differs by this share where ρ varies, which drives nothing.
inline constexpr double temperature_round_off = 2e-15;

}  // namespace devia
