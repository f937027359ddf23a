#pragma once

#include "physics/term.hpp"

namespace devia {

/// The plasma's own field, E = −∇φ. There is always exactly one.
class FieldModel : public Term {
 public:
  /// Collective. Fills `potential`, with its halo, from component 0 of `density`.
  virtual void solve(const Field& density, Field& potential) = 0;

  /// The field's energy in this rank's cells.
  virtual double energy(const Field& potential) const = 0;

  /// The frequency at which it makes a plasma of this density oscillate.
  virtual double plasma_frequency(double density) const = 0;
};

}  // namespace devia
