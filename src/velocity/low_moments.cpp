#include "devia/velocity/low_moments.hpp"

#include <numbers>

#include "core/magnitude.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "velocity/low_moments.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// Sums of sign times 1, c_i, c_i², c_x c_y, c_x c_z, c_y c_z and c_i c². The first `Wanted` are found.
template <int Wanted>
HWY_INLINE std::array<double, 13> sum_first(const Particles& particles, const Maxwellian& maxwellian,
                                            std::size_t first) {
  constexpr std::size_t batch = 4096;  // float32 sums stay accurate over this many particles
  const Streams<const float> streams(particles);
  const Frame frame(maxwellian);
  std::array<double, 13> totals{};
  for (; first < particles.size(); first += batch) {
    const std::size_t end = HWY_MIN(first + batch, particles.size());
    std::array<Floats, Wanted> sums;
    for (Floats& value : sums) value = hn::Zero(df);
    for_each_vector(first, end, [&](std::size_t i, auto only) HWY_ATTR {
      const Floats3 c = frame.peculiar(streams.velocity(i), only);
      const Floats sign = only(streams.sign(i));
      sums[0] += sign;
#pragma GCC unroll 3
      for (int a = 0; a < 3; ++a) {
        const Floats signed_c = sign * c[a];
        sums[1 + a] += signed_c;
        sums[4 + a] = hn::MulAdd(signed_c, c[a], sums[4 + a]);
        if constexpr (Wanted > 7) {
          const int b = (a + 1) % 3;
          sums[6 + a + b] = hn::MulAdd(signed_c, c[b], sums[6 + a + b]);
          sums[10 + a] = hn::MulAdd(signed_c, dot(c, c), sums[10 + a]);
        }
      }
    });
    add_sums(sums, totals.data());
  }
  return totals;
}

HWY_FLATTEN std::array<double, 13> sum_monomials(const Particles& particles, const Maxwellian& maxwellian,
                                                 std::size_t first) {
  return sum_first<13>(particles, maxwellian, first);
}

HWY_FLATTEN std::array<double, 13> sum_conserved(const Particles& particles, const Maxwellian& maxwellian) {
  return sum_first<7>(particles, maxwellian, 0);
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {
namespace {

HWY_EXPORT(sum_monomials);
HWY_EXPORT(sum_conserved);

constexpr double root6 = std::numbers::sqrt2 * std::numbers::sqrt3;
constexpr double root10 = 3.1622776601683793;
constexpr double root12 = 2 * std::numbers::sqrt3;

LowMoments moments_from(const std::array<double, 13>& s, double density) {
  const double c2 = s[4] + s[5] + s[6];
  LowMoments moments{s[0],
                     s[1],
                     s[2],
                     s[3],
                     (c2 - 3 * s[0]) * (1 / root6),
                     (s[4] - s[5]) / 2,
                     (3 * s[6] - c2) * (1 / root12),
                     s[7],
                     s[8],
                     s[9]};
  for (int a = 0; a < 3; ++a) moments[10 + a] = (s[10 + a] - 5 * s[1 + a]) * (1 / root10);
  for (double& moment : moments) moment *= density;
  return moments;
}

}  // namespace

LowMoments measure_low(const Particles& particles, const Maxwellian& frame, double density,
                       std::size_t first) {
  if (first >= particles.size()) return {};
  return moments_from(HWY_DYNAMIC_DISPATCH(sum_monomials)(particles, frame, first), density);
}

Closure closure_of(const LowMoments& m, double temperature) {
  const double half_zz = m[6] * (root12 / 6);
  const double q = temperature * std::sqrt(temperature) * (root10 / 2);
  return {{temperature * (m[5] - half_zz), -temperature * (m[5] + half_zz), temperature * m[7],
           temperature * m[8], temperature * m[9], q * m[10], q * m[11], q * m[12]}};
}

LowMoments moments_of(const Closure& closure, double temperature) {
  const auto& v = closure.values;
  const double s = 1 / temperature;
  const double q = s * std::sqrt(s) * (2 / root10);
  return {0,
          0,
          0,
          0,
          0,
          s * (v[0] - v[1]) / 2,
          -s * (v[0] + v[1]) * (3 / root12),
          s * v[2],
          s * v[3],
          s * v[4],
          q * v[5],
          q * v[6],
          q * v[7]};
}

Maxwellian maxwellian_of(const LowMoments& m, const Maxwellian& frame) {
  if (m[0] <= 0) return {0, frame.velocity, 0};
  const Vec3 c{m[1] / m[0], m[2] / m[0], m[3] / m[0]};
  Maxwellian result{m[0], frame.velocity,
                    frame.temperature * std::max(0.0, 1 + (root6 * m[4] / m[0] - dot(c, c)) / 3)};
  for (int a = 0; a < 3; ++a) result.velocity[a] += frame.thermal_speed() * c[a];
  return result;
}

Maxwellian maxwellian_of(const Particles& particles, double density) {
  if (particles.empty()) return {0, {}, 0};
  // About one of the particles, the float32 sums lose nothing to a large drift.
  Maxwellian frame{1, {}, 1};
  float spread = 0;
  for (int a = 0; a < 3; ++a) {
    const float* v = particles.velocity(a);
    frame.velocity[a] = v[0];
    spread = std::max(
        {spread, std::abs(v[particles.size() / 2] - v[0]), std::abs(v[particles.size() - 1] - v[0])});
  }
  frame.temperature = square(magnitude_of(spread));
  return maxwellian_of(moments_from(HWY_DYNAMIC_DISPATCH(sum_conserved)(particles, frame), density), frame);
}

double departure(const Closure& closure, const Maxwellian& maxwellian) {
  return length_of(closure, 1 / maxwellian.temperature) / maxwellian.density;
}

}  // namespace devia
#endif
