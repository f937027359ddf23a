#include "devia/collisions/binary.hpp"

#include <utility>

#include "core/magnitude.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collisions/binary.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// 1 − cos θ.
HWY_INLINE Floats deflection(Kernel kernel, Floats s, RandomLanes& dice) {
  const Floats one = all(1.0F);
  if (kernel == Kernel::takizuka_abe) {
    const Floats normal = dice.normals()[0];
    const Floats twice_tan2 = hn::Min(s, all(1e8F)) * normal * normal;
    return twice_tan2 / hn::MulAdd(twice_tan2, all(0.5F), one);
  }
  if (kernel == Kernel::nanbu) {
    // coth a − 1/a = exp(−s), inverted by Jedynak's approximation.
    const Floats spread = hn::Neg(hn::Expm1(df, hn::Neg(hn::Min(hn::Max(s, all(1e-20F)), all(5.0F)))));
    const Floats y = one - spread;
    const Floats a = y * polynomial<3>({3.0F, -2.6F, 0.7F}, y) / (spread * hn::MulAdd(y, all(0.1F), one));
    const Floats floor = hn::Exp(df, all(-2.0F) * hn::Min(a, all(40.0F)));
    return hn::Min(hn::Abs(hn::Log(df, hn::MulAdd(dice.uniform(), one - floor, floor))) / a, all(2.0F));
  }
  return hn::Min(s, all(2.0F));
}

/// One sub-step's s |u|³, in a unit of speed that keeps it in range.
struct Strength {
  explicit Strength(const BinaryCollisions& settings) {
    const double cubed_speed = 2 * settings.strength / settings.substeps;
    const double speed = magnitude_of(std::cbrt(cubed_speed));
    value = all(cubed_speed / (speed * speed * speed));
    slowness = all(1 / speed);
    half_speed = all(speed / 2);
  }

  Floats value;
  Floats slowness;
  Floats half_speed;
};

/// Half the change of the relative velocity v − w; 0 outside `mask`.
HWY_INLINE Floats3 exchange(const Floats3& v, const Floats3& w, Mask mask, Kernel kernel,
                            const Strength& strength, RandomLanes& dice) {
  Floats3 u;
  for (int a = 0; a < 3; ++a) u[a] = hn::IfThenElseZero(mask, v[a] - w[a]) * strength.slowness;
  const Floats u2 = dot(u, u);
  const Floats inverse = all(1.0F) / hn::Sqrt(hn::Max(u2, all(1e-30F)));
  const Floats k = deflection(kernel, strength.value * inverse * inverse * inverse, dice);
  const Floats sideways = hn::Sqrt(hn::Max(u2 * k * (all(2.0F) - k), hn::Zero(df)));
  const auto [cosine, sine] = dice.direction();

  // The reflection that takes ∓z to u/|u| takes (cos, sin, 0) to a unit vector across u, for any u.
  const Floats3 normal{u[0] * inverse, u[1] * inverse,
                       hn::MulAdd(u[2], inverse, hn::CopySignToAbs(all(1.0F), u[2]))};
  const Floats bounce = hn::MulAdd(normal[0], cosine, normal[1] * sine) / hn::Abs(normal[2]);
  const Floats3 across{hn::NegMulAdd(bounce, normal[0], cosine), hn::NegMulAdd(bounce, normal[1], sine),
                       hn::Neg(bounce * normal[2])};
  Floats3 change;
  for (int a = 0; a < 3; ++a) change[a] = strength.half_speed * hn::MulSub(sideways, across[a], k * u[a]);
  return change;
}

/// Pairs the first `half` particles with the next `half`, turned by a new shift in each sub-step.
void collide_halves(Particles& particles, std::size_t half, const BinaryCollisions settings, Random& random) {
  const Streams<float> streams(particles);
  const Strength strength(settings);
  RandomLanes dice(random);
  for (int substep = 0; substep < settings.substeps; ++substep) {
    const std::size_t shift = substep == 0 ? 0 : random.below(static_cast<std::uint32_t>(half));
    for (std::size_t i = 0; i < half;) {
      const std::size_t end = i < half - shift ? half - shift : half;
      const std::size_t j = i < half - shift ? half + shift + i : shift + i;
      const Floats3 change =
          exchange(streams.velocity(i), streams.velocity(j), before(end, i), settings.kernel, strength, dice);
      for (int a = 0; a < 3; ++a) {  // the two vectors may overlap in lanes that do not change
        store(load(streams[a] + i) + change[a], streams[a] + i);
        store(load(streams[a] + j) - change[a], streams[a] + j);
      }
      i = HWY_MIN(i + lanes, end);
    }
  }
}

void scatter_lanes(Particles& particles, Particles& partners, const BinaryCollisions settings,
                   Random& random) {
  const Streams<float> streams(particles);
  const Streams<float> others(partners);
  const auto count = static_cast<std::uint32_t>(partners.size());
  for (int a = 0; a < 3; ++a) {  // a vector of partners may start at any of them, and wraps around
    for (std::size_t i = 0; i < lanes; ++i) others[a][count + i] = others[a][i];
  }
  const Strength strength(settings);
  RandomLanes dice(random);
  for (int substep = 0; substep < settings.substeps; ++substep) {
    for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
      const Floats3 v = streams.velocity(i);
      const Floats3 change =
          exchange(v, others.velocity(random.below(count)), before(end, i), settings.kernel, strength, dice);
      streams.set_velocity(i, {v[0] + change[0], v[1] + change[1], v[2] + change[2]});
    }
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(collide_halves);
HWY_EXPORT(scatter_lanes);

void BinaryCollisions::collide(Particles& particles, Random& random) const {
  const auto count = static_cast<std::uint32_t>(particles.size());
  const std::uint32_t half = count / 2;
  if (half == 0) return;
  // Half of Fisher and Yates's shuffle makes the second half a random sample in a random order.
  float* const base = particles.stream(0);
  const std::ptrdiff_t pitch = particles.stream(1) - base;
  const int streams = particles.streams();
  Random local = random;  // stays in registers
  for (std::uint32_t i = count - 1; i >= half; --i) {
    const std::uint32_t j = local.below(i + 1);
    for (int s = 0; s < streams; ++s) std::swap(base[s * pitch + i], base[s * pitch + j]);
  }
  random = local;
  // Of an odd count a random one sits out, and the others make up for it.
  const BinaryCollisions settings{kernel, strength * count / (2 * half), substeps};
  HWY_DYNAMIC_DISPATCH(collide_halves)(particles, half, settings, random);
}

void BinaryCollisions::scatter(Particles& particles, Particles& partners, Random& random) const {
  HWY_DYNAMIC_DISPATCH(scatter_lanes)(particles, partners, *this, random);
}

}  // namespace devia
#endif
