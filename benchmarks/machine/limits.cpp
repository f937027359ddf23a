#include "limits.hpp"

#include <algorithm>
#include <chrono>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "../benchmarks/machine/limits.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

constexpr int chains = 12;  // enough independent ones to fill the pipelines

void multiply_add_lanes(Particles& particles) {
  std::array<Floats, chains> sums;
  for (int k = 0; k < chains; ++k) sums[k] = all(particles.velocity(0)[k]);
  for (std::size_t i = 0; i < 100 * particles.size(); i += lanes * chains) {
#pragma GCC unroll 12
    for (int k = 0; k < chains; ++k) sums[k] = hn::MulAdd(sums[k], all(0.5F), all(0.25F));
  }
  for (int k = 0; k < chains; ++k) particles.velocity(0)[k] = hn::GetLane(sums[k]);
}

void touch_lanes(Particles& particles) {
  for (int s = 0; s < particles.streams(); ++s) {
    float* values = particles.stream(s);
    for (std::size_t i = 0, end = particles.size(); i < end; i += lanes)
      store(hn::Abs(load(values + i)), values + i);
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {
namespace {

HWY_EXPORT(multiply_add_lanes);
HWY_EXPORT(touch_lanes);

/// The least of several trials, in ns a particle.
double best_time(void (*kernel)(Particles&), std::size_t count) {
  Particles particles(1);
  particles.resize(count);
  for (int s = 0; s < particles.streams(); ++s)
    std::fill_n(particles.stream(s), count + Particles::slack, 1.0F);
  double least = HUGE_VAL;
  for (int trial = 0; trial < 5; ++trial) {
    const auto start = std::chrono::steady_clock::now();
    kernel(particles);
    least = std::min(
        least, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  return least / static_cast<double>(count);
}

}  // namespace

void machine::multiply_add(Particles& particles) { HWY_DYNAMIC_DISPATCH(multiply_add_lanes)(particles); }

void machine::touch(Particles& particles) { HWY_DYNAMIC_DISPATCH(touch_lanes)(particles); }

machine::Limits::Limits()
    : operation(best_time(multiply_add, 1U << 20U) / 100),
      byte(best_time(touch, 1U << 24U) / (4 * sizeof(float))) {}

}  // namespace devia
#endif
