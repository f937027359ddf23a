#pragma once

#include "physics/term.hpp"

namespace devia {

/// The plasma's own field. There is always exactly one.
class FieldModel : public Term {
 public:
  /// Whether it holds the current at zero. Otherwise E = −∇φ.
  virtual bool is_ambipolar() const { return false; }

  /// Collective. Fills `potential`, with its halo, from component 0 of `density`.
  virtual void solve(const Field& density, Field& potential) = 0;
  /// Collective. The same from a guess with its halo, of whose error this `share` may remain.
  virtual void refine(const Field& density, double /*share*/, Field& potential) { solve(density, potential); }

  /// Its sum over the cells, times their volume, is the field's energy.
  virtual double energy_density(const Field& potential, std::ptrdiff_t at) const = 0;
  /// That of this rank's cells.
  virtual double energy(const Field& /*potential*/) const { return 0; }

  /// The frequency at which it makes a plasma of this density oscillate.
  virtual double plasma_frequency(double density) const = 0;
};

}  // namespace devia
