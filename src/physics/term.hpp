#pragma once

#include "devia/core/random.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/grid/field.hpp"
#include "devia/particles/push.hpp"
#include "physics/medium.hpp"
#include "physics/peaks.hpp"

namespace devia {

/// One step of one cell, whose particles sample all of f.
struct WholeCell {
  const Cell& cell;
  const Medium& medium;
  Particles& particles;
  double density;  ///< that one of them adds
  double time;     ///< at the step's start
  double dt;
};

/// One term of the kinetic equation. It overrides what it has to say, and is silent on the rest. A term lives
/// on one grid, sees only this rank's cells, and keeps nothing that a checkpoint would need.
class Term {
 public:
  Term() = default;
  Term(const Term&) = delete;
  Term& operator=(const Term&) = delete;
  virtual ~Term() = default;

  /// The medium. Fills in its part, once for each cell.
  virtual void describe(const Cell& /*cell*/, Medium& /*medium*/) const {}

  /// The power that it gives to the Maxwellian, in a unit of volume.
  virtual double heating(const Cell& /*cell*/, double /*time*/) const { return 0; }

  /// The fluid. Adds `weight` times the rates of ρ, ρu and the energy density to `rates`, given ρ, u and T.
  /// Returns the power that it supplies from outside, summed over the cells, for a unit volume and weight.
  virtual double add_fluid_rates(const Field& /*primitive*/, double /*time*/, double /*weight*/,
                                 Field& /*rates*/) {
    return 0;
  }

  /// The particles. Adds its acceleration at `time`, times `duration`.
  virtual void add_impulse(const Cell& /*cell*/, double /*time*/, double /*duration*/, Impulse& /*impulse*/) {
  }

  /// Particles that sample all of f, in the middle of a kick. Does what is no acceleration, and returns the
  /// energy that it gave to a unit of volume: NaN if they had too little to lose.
  virtual double act_on_whole(const WholeCell& /*whole*/, Random& /*random*/) const { return 0; }

  /// The step. Raises the peaks that it needs for that, given the Maxwellian of one cell.
  virtual void note(const Cell& /*cell*/, const Maxwellian& /*m*/, double /*time*/, Peaks& /*peaks*/) const {}
  virtual void limit_step(const Peaks& /*peaks*/, Method /*method*/, StepLimits& /*limits*/) const {}

  /// The size of f_d. About the steepest gradient of u that it will drive from `time` on, in a plasma that
  /// answers at `response_rate`. The automatic weight makes room for it.
  virtual double coming_shear(double /*time*/, double /*response_rate*/) const { return 0; }

  /// Throws InputError if its part of the deck has given it a value that it cannot use.
  virtual void check() const {}

  /// Throws RunError if it is why this cell, of any rank, has lost its temperature between two times.
  virtual void blame(const Index3& /*cell*/, double /*from*/, double /*to*/) const {}
};

}  // namespace devia
