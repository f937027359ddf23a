#include "particles/tail.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/tail.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// Moves those that `goes` selects by their c². Gaps are filled in order, so nothing moves before the first.
template <class Goes>
HWY_INLINE void split(Particles& particles, const Maxwellian& maxwellian, Goes&& goes, Particles& tail) {
  const Streams<float> streams(particles);
  const Frame frame(maxwellian);
  const int stream_count = particles.streams();
  tail.clear();
  tail.reserve(particles.size());
  const Streams<float> out(tail);
  std::size_t gone = 0;
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    const Floats3 c = frame.peculiar(streams.velocity(i), before(end, i));
    const Mask leaves = hn::And(before(end, i), goes(dot(c, c)));
    if (gone == 0 && hn::AllFalse(df, leaves)) continue;
    const Packer leaving(leaves);
    const Packer staying(hn::AndNot(leaves, before(end, i)));
    for (int s = 0; s < stream_count; ++s) {
      const Floats values = load(streams[s] + i);
      leaving(values, out[s] + gone);
      staying(values, streams[s] + i - gone);
    }
    gone += leaving.count();
  }
  tail.resize(gone);
  particles.resize(particles.size() - gone);
}

struct Beyond {
  HWY_INLINE Mask operator()(Floats c2) const { return c2 >= limit; }
  Floats limit;
};

struct ByOdds {
  HWY_INLINE Mask operator()(Floats c2) {
    const Floats fourth = (c2 * scale) * (c2 * scale);
    return hn::Or(c2 >= limit, dice.uniform() * hn::MulAdd(fourth, fourth, all(1.0F)) > all(1.0F));
  }
  Floats limit;
  Floats scale;
  RandomLanes dice;
};

void split_sharply(Particles& particles, const Maxwellian& frame, double speed, Particles& tail) {
  split(particles, frame, Beyond{all(square(speed))}, tail);
}

void split_softly(Particles& particles, const Maxwellian& frame, double speed, double even_speed,
                  Random& random, Particles& tail) {
  split(particles, frame, ByOdds{all(square(speed)), all(1 / square(even_speed)), RandomLanes(random)}, tail);
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(split_sharply);
HWY_EXPORT(split_softly);

void split_tail(Particles& particles, const Maxwellian& frame, double speed, Particles& tail) {
  HWY_DYNAMIC_DISPATCH(split_sharply)(particles, frame, speed, tail);
}

void split_tail(Particles& particles, const Maxwellian& frame, double speed, double even_speed,
                Random& random, Particles& tail) {
  HWY_DYNAMIC_DISPATCH(split_softly)(particles, frame, speed, even_speed, random, tail);
}

}  // namespace devia
#endif
