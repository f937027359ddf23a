#include "devia/collisions/binary.hpp"

#include <optional>

#include "collisions/variates.hpp"
#include "core/magnitude.hpp"
#include "core/prefetch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collisions/binary.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

HWY_INLINE Floats3 axes_at(const Variates& variates, std::size_t place) {
  place %= Variates::size;
  return {load(&variates.axes[0][place]), load(&variates.axes[1][place]), load(&variates.axes[2][place])};
}

/// A fixed angle needs none.
using Dice = std::optional<RandomLanes>;

HWY_INLINE Dice dice_for(Kernel kernel, Random& random) {
  Dice dice;
  if (kernel == Kernel::takizuka_abe || kernel == Kernel::nanbu) dice.emplace(random);
  return dice;
}

/// 1 − cos θ.
HWY_INLINE Floats deflection(Kernel kernel, Floats s, Dice& dice) {
  if (!dice) return hn::Min(s, all(2.0F));
  const Floats one = all(1.0F);
  if (kernel == Kernel::takizuka_abe) {
    const Floats normal = dice->normals()[0];
    const Floats twice_tan2 = hn::Min(s, all(1e8F)) * normal * normal;
    return twice_tan2 / hn::MulAdd(twice_tan2, all(0.5F), one);
  }
  // coth a − 1/a = exp(−s), inverted by Jedynak's approximation.
  const Floats spread = hn::Neg(hn::Expm1(df, hn::Neg(hn::Min(hn::Max(s, all(1e-20F)), all(5.0F)))));
  const Floats y = one - spread;
  const Floats a = y * polynomial<3>({3.0F, -2.6F, 0.7F}, y) / (spread * hn::MulAdd(y, all(0.1F), one));
  const Floats floor = hn::Exp(df, all(-2.0F) * hn::Min(a, all(40.0F)));
  return hn::Min(hn::Abs(hn::Log(df, hn::MulAdd(dice->uniform(), one - floor, floor))) / a, all(2.0F));
}

/// One sub-step's s |u|³, in a unit of speed that keeps it in range.
struct Strength {
  explicit Strength(const BinaryCollisions& settings) {
    const double cubed_speed = 2 * settings.strength / settings.substeps;
    const bool modest = cubed_speed > 0x1p-12 && cubed_speed < 0x1p12;
    const double speed = modest ? 1 : magnitude_of(std::cbrt(cubed_speed));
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
  /// The pairs turn towards u × `axis`, which has a uniform azimuth about their relative velocity u.
  HWY_INLINE void approach(const Floats3& relative, const Floats3& axis, const Strength& strength) {
    Floats3 u;
    for (int a = 0; a < 3; ++a) u_[a] = u[a] = relative[a] * strength.slowness;
    Floats3 across;
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a)
      across_[a] = across[a] =
          hn::MulSub(u[(a + 1) % 3], axis[(a + 2) % 3], u[(a + 2) % 3] * axis[(a + 1) % 3]);
    const Floats u2 = hn::Max(dot(u, u), all(1e-24F));
    sideways_ = u2 / hn::Max(dot(across, across), all(1e-36F));
    k_ = u2 * hn::Sqrt(u2);
  }

  HWY_INLINE void draw(Kernel kernel, const Strength& strength, Dice& dice) {
    const Floats k = deflection(kernel, strength.value / k_, dice);
    sideways_ = strength.half_speed * hn::Sqrt(hn::Max(sideways_ * k * (all(2.0F) - k), hn::Zero(df)));
    k_ = strength.half_speed * k;
  }

  /// Half the change of u.
  HWY_INLINE Floats change(int a) const { return hn::MulSub(sideways_, across_[a], k_ * u_[a]); }

 private:
  Floats3 u_, across_;
  Floats k_, sideways_;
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

/// A run of particles that pair up from its two ends, until they meet.
struct Fold {
  std::size_t low;
  std::size_t high;
};

/// Calls visit(encounter, first, second, order, mask) for the next `pairs` of a fold. The last two vectors
/// may overlap outside the mask. Returns the encounter after the last.
template <class Visit>
HWY_INLINE Encounter* for_each_vector(Fold fold, std::size_t pairs, Encounter* encounter, Visit visit) {
  const auto backwards = [](std::size_t count) HWY_ATTR {
    return hn::IndicesFromVec(
        df, hn::Max(hn::Set(di, static_cast<int>(count) - 1) - hn::Iota(di, 0), hn::Zero(di)));
  };
  std::size_t i = 0;
  for (; i + lanes <= pairs; i += lanes)
    visit(*encounter++, fold.low + i, fold.high - i - lanes, backwards(lanes),
          [](Floats x) HWY_ATTR { return x; });
  if (i < pairs) {
    visit(*encounter++, fold.low + i, fold.high - pairs, backwards(pairs - i),
          [mask = before(pairs, i)](Floats x) HWY_ATTR { return hn::IfThenElseZero(mask, x); });
  }
  return encounter;
}

/// The two go through each stage together, since either alone may be too short to keep the CPU busy.
HWY_INLINE void collide_folds(const Streams<float>& streams, std::array<Fold, 2> folds, Kernel kernel,
                              const Strength& strength, Dice& dice, Random& random) {
  std::array<Encounter, 16> encounters;
  const Variates& variates = Variates::get();
  for (;;) {
    std::array<std::size_t, 2> pairs{};
    pairs[0] = HWY_MIN((folds[0].high - folds[0].low) / 2, encounters.size() * lanes);
    pairs[1] =
        HWY_MIN((folds[1].high - folds[1].low) / 2, (encounters.size() * lanes - pairs[0]) / lanes * lanes);
    if (pairs[0] + pairs[1] == 0) return;
    const auto for_both = [&](auto visit) HWY_ATTR {
      return for_each_vector(folds[1], pairs[1],
                             for_each_vector(folds[0], pairs[0], encounters.data(), visit), visit);
    };
    std::size_t axis = random.bits();
    Encounter* const end = for_both([&](Encounter& encounter, std::size_t first, std::size_t second,
                                        auto order, auto mask) HWY_ATTR {
      Floats3 relative;
      for (int a = 0; a < 3; ++a)
        relative[a] = mask(load(streams[a] + first) - hn::TableLookupLanes(load(streams[a] + second), order));
      encounter.approach(relative, axes_at(variates, axis += lanes), strength);
    });
    for (Encounter* encounter = encounters.data(); encounter != end; ++encounter)
      encounter->draw(kernel, strength, dice);
    for_both(
        [&](Encounter& encounter, std::size_t first, std::size_t second, auto order, auto mask) HWY_ATTR {
          for (int a = 0; a < 3; ++a) {
            const Floats change = encounter.change(a);
            store(load(streams[a] + first) + change, streams[a] + first);
            store(load(streams[a] + second) - mask(hn::TableLookupLanes(change, order)), streams[a] + second);
          }
        });
    for (int k = 0; k < 2; ++k) folds[k] = {folds[k].low + pairs[k], folds[k].high - pairs[k]};
  }
}

/// Each sub-step is a random round r of a tournament, in which i meets r − i, modulo the count. So whatever
/// their order, any two meet with the same chance.
HWY_FLATTEN void collide_in_rounds(Particles& particles, const BinaryCollisions settings, Random& random) {
  constexpr std::size_t fewest_stirred = 256;  // in a smaller cell, few arrive together
  if (particles.size() >= fewest_stirred) stir(particles, random);
  const Streams<float> streams(particles);
  const Strength strength(settings);
  Dice dice = dice_for(settings.kernel, random);
  for (int substep = 0; substep < settings.substeps; ++substep) {
    const std::size_t round = random.below(static_cast<std::uint32_t>(particles.size()));
    collide_folds(streams, {{{0, round}, {round, particles.size()}}}, settings.kernel, strength, dice,
                  random);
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
  const Variates& variates = Variates::get();
  Dice dice = dice_for(settings.kernel, random);
  for (int substep = 0; substep < settings.substeps; ++substep) {
    for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
      const Floats3 v = streams.velocity(i);
      Encounter encounter;
      Floats3 relative = others.velocity(random.below(count));
      for (int a = 0; a < 3; ++a) relative[a] = hn::IfThenElseZero(before(end, i), v[a] - relative[a]);
      encounter.approach(relative, axes_at(variates, random.bits()), strength);
      encounter.draw(settings.kernel, strength, dice);
      streams.set_velocity(
          i, {v[0] + encounter.change(0), v[1] + encounter.change(1), v[2] + encounter.change(2)});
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
