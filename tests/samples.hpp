#pragma once

#include <gtest/gtest.h>

#include <cmath>

#include "core/simd_targets.hpp"
#include "devia/core/random.hpp"
#include "devia/particles/particles.hpp"
#include "seed.hpp"

namespace devia {

inline Random seeded(Count stream = 0) { return {test_seed(2024), 0, stream, Purpose::start}; }

/// Appends independent draws from a Gaussian, spread evenly over the cell.
inline void add_gaussian(Particles& particles, std::size_t count, const Vec3& drift, const Vec3& temperature,
                         Random& random, bool negative = false) {
  for (std::size_t i = 0; i < count; ++i) {
    std::array<float, 3> velocity{};
    for (int a = 0; a < 3; ++a)
      velocity[a] = static_cast<float>(drift[a] + std::sqrt(temperature[a]) * random.normal());
    particles.add(velocity, {random.offset(), random.offset(), random.offset()}, negative);
  }
}

inline Particles copy_of(const Particles& particles) {
  Particles copy(particles.dimensions());
  copy.append(particles);
  return copy;
}

/// Σ sign · f(v), in float64.
template <class Function>
double signed_sum(const Particles& particles, Function f) {
  double total = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const Vec3 v{particles.velocity(0)[i], particles.velocity(1)[i], particles.velocity(2)[i]};
    total += (particles.negative(i) ? -1 : 1) * f(v);
  }
  return total;
}

template <class Check>
void on_each_target(Check check) {
  for_each_simd_target([&](const std::string& name) {
    SCOPED_TRACE(name);
    check();
  });
}

}  // namespace devia
