#include "particles/turning.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/turning.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// Adds `change` times v − `centre` to each v.
void change_linearly(Particles& particles, const Vec3 centre, const std::array<Vec3, 3> change) {
  const Streams<float> streams(particles);
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    Floats3 v = streams.velocity(i);
    const Floats3 w{v[0] - all(centre[0]), v[1] - all(centre[1]), v[2] - all(centre[2])};
    for (int a = 0; a < 3; ++a) v[a] += dot({all(change[a][0]), all(change[a][1]), all(change[a][2])}, w);
    streams.set_velocity(i, v);
  }
}

/// (1 − cos θ)/2 = 1 − u^t for a uniform u, whose mean is right for t = tanh(s/2).
Vec3 deflect_lanes(Particles& particles, double speed, Random& random) {
  constexpr std::array<float, 3> numerator{945, 105, 1};  // Padé's form of tanh(h)/h, in h²
  constexpr std::array<float, 3> denominator{945, 420, 15};
  const Streams<float> streams(particles);
  const Floats one = all(1.0F);
  RandomLanes dice(random);
  Floats3 lost{hn::Zero(df), hn::Zero(df), hn::Zero(df)};
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    Floats3 v = streams.velocity(i);
    for (Floats& part : v) part = hn::IfThenElseZero(before(end, i), part);
    const Floats length = hn::Sqrt(dot(v, v) + all(1e-37F));
    const Floats inverse = one / length;
    const Floats slowness = hn::Min(all(speed) * inverse, all(2.0F));
    const Floats h = all(0.5F) * slowness * slowness * slowness;
    const Floats t = hn::Min(h * polynomial(numerator, h * h) / polynomial(denominator, h * h), one);
    const Floats mean_fall = streams.sign(i, before(end, i)) * (t + t) / (one + t);
    for (int a = 0; a < 3; ++a) lost[a] = hn::MulAdd(mean_fall, v[a], lost[a]);
    const Floats half_fall = hn::Neg(hn::Expm1(df, t * hn::Log(df, dice.uniform())));
    const Floats across = all(2.0F) * length * hn::Sqrt(hn::Max(half_fall * (one - half_fall), all(0.0F)));

    // Two directions across v (Duff et al. 2017).
    const Floats3 n{v[0] * inverse, v[1] * inverse, v[2] * inverse};
    const Floats sign = hn::CopySignToAbs(one, n[2]);
    const auto [cosine, sine] = dice.direction();
    const Floats along_x = across * cosine;
    const Floats along_y = across * sine;
    const Floats shared = hn::MulAdd(along_x, n[0], along_y * n[1]);
    const Floats bend = shared / hn::MulAdd(sign, n[2], one);
    const Floats3 sideways{hn::NegMulAdd(bend, n[0], along_x), hn::NegMulAdd(bend, n[1], along_y),
                           hn::Neg(sign * shared)};
    for (int a = 0; a < 3; ++a) v[a] += hn::NegMulAdd(half_fall + half_fall, v[a], sideways[a]);
    streams.set_velocity(i, v);
  }
  return {-sum(lost[0]), -sum(lost[1]), -sum(lost[2])};
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(change_linearly);
HWY_EXPORT(deflect_lanes);

void rotate(Particles& particles, const Vec3& centre, const Vec3& turn) {
  const double angle = std::hypot(turn[0], turn[1], turn[2]);
  if (angle == 0 || particles.empty()) return;
  const Vec3 axis{turn[0] / angle, turn[1] / angle, turn[2] / angle};
  const double fall = 2 * square(std::sin(angle / 2));
  const double sine = std::sin(angle);
  std::array<Vec3, 3> change{};  // Rodrigues' formula
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) change[a][b] = fall * axis[a] * axis[b];
    change[a][a] -= fall;
    change[a][(a + 1) % 3] -= sine * axis[(a + 2) % 3];
    change[a][(a + 2) % 3] += sine * axis[(a + 1) % 3];
  }
  HWY_DYNAMIC_DISPATCH(change_linearly)(particles, centre, change);
}

Vec3 deflect(Particles& particles, double speed, Random& random) {
  if (speed == 0 || particles.empty()) return {};
  return HWY_DYNAMIC_DISPATCH(deflect_lanes)(particles, speed, random);
}

}  // namespace devia
#endif
