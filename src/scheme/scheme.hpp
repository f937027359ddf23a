#pragma once

#include "devia/fluid/fields.hpp"
#include "scheme/census.hpp"
#include "scheme/time_step.hpp"

namespace devia {

/// One way to advance a State. All calls are collective.
class Scheme {
 public:
  Scheme() = default;
  Scheme(const Scheme&) = delete;
  Scheme& operator=(const Scheme&) = delete;
  virtual ~Scheme() = default;

  /// Advances all but the clock's step and time. `census` is that of the state as it stands.
  virtual Census::Events step(const Stride& stride, const Census& census) = 0;

  /// Fills in all but the electric field, at t = 0 or after a step that arrived.
  virtual void observe(Observables& observables) = 0;
};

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
