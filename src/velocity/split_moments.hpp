#pragma once

#include <utility>

#include "devia/velocity/low_moments.hpp"

namespace devia {

/// The Maxwellian, stress and heat flux of an f whose `moments` were measured in any `frame`.
inline std::pair<Maxwellian, Closure> split_moments(const LowMoments& moments, const Maxwellian& frame) {
  const Maxwellian m = maxwellian_of(moments, frame);
  if (m.density == 0) return {m, {}};
  const Vec3 drift{m.velocity[0] - frame.velocity[0], m.velocity[1] - frame.velocity[1],
                   m.velocity[2] - frame.velocity[2]};
  const Closure in_frame = closure_of(moments, frame.temperature);
  Closure closure;
  closure.set_stress([&](int i, int j) { return in_frame.stress(i, j) - m.density * drift[i] * drift[j]; });
  const double carried = m.density * (dot(drift, drift) + 5 * (m.temperature - frame.temperature)) / 2;
  for (int i = 0; i < 3; ++i) closure.set_heat_flux(i, in_frame.heat_flux(i) - carried * drift[i]);
  closure.shift_frame(drift);
  return {m, closure};
}

}  // namespace devia
