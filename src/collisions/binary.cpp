#include "devia/collisions/binary.hpp"

#include "core/magnitude.hpp"
#include "core/prefetch.hpp"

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

/// A vector of pairs, in three stages. Each is one long chain of dependent operations, so a loop over one
/// stage of several vectors keeps the CPU far busier than a loop over all three.
class Encounter {
 public:
  /// Lanes outside `mask` will not change.
  HWY_INLINE void approach(const Floats3& v, const Floats3& w, Mask mask, const Strength& strength) {
    for (int a = 0; a < 3; ++a) u_[a] = hn::IfThenElseZero(mask, v[a] - w[a]) * strength.slowness;
    inverse_ = all(1.0F) / hn::Sqrt(hn::Max(dot(u_, u_), all(1e-30F)));
  }

  HWY_INLINE void draw(Kernel kernel, const Strength& strength, RandomLanes& dice) {
    k_ = deflection(kernel, strength.value * inverse_ * inverse_ * inverse_, dice);
    sideways_ = hn::Sqrt(hn::Max(dot(u_, u_) * k_ * (all(2.0F) - k_), hn::Zero(df)));
    const auto [cosine, sine] = dice.direction();
    cosine_ = cosine;
    sine_ = sine;
  }

  /// Half the change of the relative velocity v − w.
  HWY_INLINE Floats3 change(const Strength& strength) const {
    // The reflection that takes ∓z to u/|u| takes (cos, sin, 0) to a unit vector across u, for any u.
    const Floats3 normal{u_[0] * inverse_, u_[1] * inverse_,
                         hn::MulAdd(u_[2], inverse_, hn::CopySignToAbs(all(1.0F), u_[2]))};
    const Floats bounce = hn::MulAdd(normal[0], cosine_, normal[1] * sine_) / hn::Abs(normal[2]);
    const Floats3 across{hn::NegMulAdd(bounce, normal[0], cosine_), hn::NegMulAdd(bounce, normal[1], sine_),
                         hn::Neg(bounce * normal[2])};
    Floats3 half;
    for (int a = 0; a < 3; ++a) half[a] = strength.half_speed * hn::MulSub(sideways_, across[a], k_ * u_[a]);
    return half;
  }

 private:
  Floats3 u_;
  Floats inverse_, k_, sideways_, cosine_, sine_;
};

/// Shuffles whole vectors, and the lanes within each. That parts neighbours, which arrived together and so
/// are alike, at a fraction of the cost of a true shuffle.
HWY_INLINE void stir(Particles& particles, Random& random) {
  const Streams<float> streams(particles);
  const int stream_count = particles.streams();
  const auto vectors = static_cast<std::uint32_t>(particles.size() / lanes);
  Random local = random;             // stays in registers
  constexpr std::uint32_t lead = 8;  // by which a choice is made early, so that its vector can be fetched
  std::array<std::uint32_t, lead> choices{};
  const auto choose = [&](std::uint32_t i) {
    choices[i % lead] = local.below(i + 1);
    for (int s = 0; s < stream_count && vectors > 16 * lead; ++s)
      prefetch(streams[s] + choices[i % lead] * lanes + lanes / 2);
  };
  for (std::uint32_t k = 1; k <= lead && k <= vectors; ++k) choose(vectors - k);
  for (std::uint32_t i = vectors; i-- > 0;) {
    const std::size_t j = choices[i % lead];
    if (i >= lead) choose(i - lead);
    const auto order = hn::IndicesFromVec(df, hn::Xor(hn::Iota(du, 0), hn::Set(du, local.bits() % lanes)));
    for (int s = 0; s < stream_count; ++s) {
      const Floats chosen = hn::TableLookupLanes(load(streams[s] + j * lanes), order);
      store(load(streams[s] + i * lanes), streams[s] + j * lanes);
      store(chosen, streams[s] + i * lanes);
    }
  }
  random = local;
}

/// Pairs the particles from `low` up with those from `high` down, until they meet.
HWY_INLINE void fold(const Streams<float>& streams, std::size_t low, std::size_t high, Kernel kernel,
                     const Strength& strength, RandomLanes& dice) {
  const auto backwards = [](std::size_t count) {
    return hn::IndicesFromVec(
        df, hn::Max(hn::Set(di, static_cast<int>(count) - 1) - hn::Iota(di, 0), hn::Zero(di)));
  };
  std::array<Encounter, 16> encounters;
  while (high - low > 1) {
    const std::size_t pairs = HWY_MIN((high - low) / 2, encounters.size() * lanes);
    for (std::size_t i = 0; i < pairs; i += lanes) {
      const std::size_t count = HWY_MIN(pairs - i, lanes);
      Floats3 w = streams.velocity(high - i - count);
      for (int a = 0; a < 3; ++a) w[a] = hn::TableLookupLanes(w[a], backwards(count));
      encounters[i / lanes].approach(streams.velocity(low + i), w, before(pairs, i), strength);
    }
    for (std::size_t i = 0; i < pairs; i += lanes) encounters[i / lanes].draw(kernel, strength, dice);
    for (std::size_t i = 0; i < pairs; i += lanes) {
      const std::size_t count = HWY_MIN(pairs - i, lanes);
      const Floats3 change = encounters[i / lanes].change(strength);
      for (int a = 0; a < 3; ++a) {  // the two vectors may overlap in lanes that do not change
        float* const first = streams[a] + low + i;
        float* const second = streams[a] + high - i - count;
        store(load(first) + change[a], first);
        store(load(second) -
                  hn::IfThenElseZero(before(pairs, i), hn::TableLookupLanes(change[a], backwards(count))),
              second);
      }
    }
    low += pairs;
    high -= pairs;
  }
}

/// Each sub-step is a random round r of a tournament, in which i meets r − i, modulo the count. So whatever
/// their order, any two meet with the same chance.
void collide_in_rounds(Particles& particles, const BinaryCollisions settings, Random& random) {
  stir(particles, random);
  const Streams<float> streams(particles);
  const Strength strength(settings);
  RandomLanes dice(random);
  for (int substep = 0; substep < settings.substeps; ++substep) {
    const std::array<std::size_t, 3> ends{0, random.below(static_cast<std::uint32_t>(particles.size())),
                                          particles.size()};
    for (int part = 0; part < 2; ++part)
      fold(streams, ends[part], ends[part + 1], settings.kernel, strength, dice);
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
      Encounter encounter;
      encounter.approach(v, others.velocity(random.below(count)), before(end, i), strength);
      encounter.draw(settings.kernel, strength, dice);
      const Floats3 change = encounter.change(strength);
      streams.set_velocity(i, {v[0] + change[0], v[1] + change[1], v[2] + change[2]});
    }
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(collide_in_rounds);
HWY_EXPORT(scatter_lanes);

void BinaryCollisions::collide(Particles& particles, Random& random) const {
  const auto count = static_cast<double>(particles.size());
  if (count < 2) return;
  // Each would meet itself in one round of the tournament, and the other rounds make up for that.
  const BinaryCollisions settings{kernel, strength * count / (count - 1), substeps};
  HWY_DYNAMIC_DISPATCH(collide_in_rounds)(particles, settings, random);
}

void BinaryCollisions::scatter(Particles& particles, Particles& partners, Random& random) const {
  HWY_DYNAMIC_DISPATCH(scatter_lanes)(particles, partners, *this, random);
}

}  // namespace devia
#endif
