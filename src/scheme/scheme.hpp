#pragma once

#include "control/advice.hpp"
#include "control/time_step.hpp"
#include "devia/fluid/fields.hpp"
#include "devia/particles/migration.hpp"
#include "physics/physics.hpp"

namespace devia {

/// The expected squared noise, summed over this rank's cells and over the components along the box's axes.
struct NoisePower {
  double electric_field = 0;
  double heat_flux = 0;
};

/// One way to advance a State. All calls are collective.
class Scheme {
 public:
  Scheme() = default;
  Scheme(const Scheme&) = delete;
  Scheme& operator=(const Scheme&) = delete;
  virtual ~Scheme() = default;

  /// Advances all but the clock's step and time.
  virtual Census::Events step(const control::Stride& stride, const control::Situation& now) = 0;

  /// After the step's census, whose limits it may revise.
  virtual void heed(Census& /*census*/) {}

  /// Fills in all but Poisson's field and the local limit, at t = 0 or after a step that arrived.
  virtual void observe(Observables& observables) = 0;

  /// Of what `observe` has just given.
  virtual NoisePower noise() = 0;

  /// What only the method can know. It does not communicate, and is the same on every rank.
  virtual std::vector<control::Advice> advice() const { return {}; }
};

/// A step leaves the particles at the middle of the next one, so this moves them only if Δt has changed.
/// Returns whether it has.
inline bool drift_to_midpoint(Migration& migration, Clock& clock, double dt) {
  if (clock.lead == dt / 2) return false;
  migration.drift_all(dt / 2 - clock.lead);
  clock.lead = dt / 2;
  return true;
}

/// For a leapfrog, whose `state.fluid` has the moments before the kick. Adds the terms' share to `half_kick`,
/// and returns their work on the cell in the whole step.
inline double add_outside_impulse(Physics& physics, const State& state, const Cell& cell, double dt,
                                  Impulse& half_kick) {
  if (!physics.is_driven()) return 0;
  Impulse outside{};
  physics.add_impulse(cell, state.clock.time + dt / 2, dt / 2, outside);
  double work = 0;
  for (int a = 0; a < 3; ++a) {
    for (std::size_t k = 0; k < outside[a].size(); ++k) half_kick[a][k] += outside[a][k];
    work += 2 * outside[a][0] * (state.fluid[1 + a][cell.at] + state.fluid[0][cell.at] * half_kick[a][0]);
  }
  return work * state.fluid.grid().box().cell_volume();
}

inline void record(const Maxwellian& m, const Closure& closure, std::ptrdiff_t at, Observables& observables) {
  observables.density[0][at] = m.density;
  observables.temperature[0][at] = m.temperature;
  write(m.velocity, observables.velocity, at);
  int component = 0;
  for (int i = 0; i < 3; ++i) {
    observables.heat_flux[i][at] = closure.heat_flux(i);
    for (int j = i; j < 3; ++j) observables.stress[component++][at] = closure.stress(i, j);
  }
}

}  // namespace devia
