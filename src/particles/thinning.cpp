#include "devia/particles/thinning.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/thinning.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// Packs each particle, with this probability, from index `to` on: either 0 or `end`.
std::size_t pick(Particles& particles, std::size_t end, std::size_t to, double probability, Random& random) {
  const Streams<float> streams(particles);
  const int stream_count = particles.streams();
  RandomLanes dice(random);
  for (std::size_t i = 0; i < end; i += lanes) {
    const Packer picked(hn::And(before(end, i), dice.uniform() < all(probability)));
    for (int s = 0; s < stream_count; ++s) picked(load(streams[s] + i), streams[s] + to);
    to += picked.count();
  }
  return to;
}

void pick_by_speed(const Particles& from, const Maxwellian& maxwellian, double lowest, double highest,
                   Particles& to) {
  const Streams<const float> streams(from);
  const Frame frame(maxwellian);
  for (std::size_t i = 0, end = from.size(); i < end; i += lanes) {
    const Floats3 c = frame.peculiar(streams.velocity(i), before(end, i));
    const Floats c2 = dot(c, c);
    const Packer picked(
        hn::And(before(end, i), hn::And(c2 >= all(square(lowest)), c2 < all(square(highest)))));
    if (picked.count() == 0) continue;
    const std::size_t size = to.size();
    to.resize(size + picked.count());
    for (int s = 0; s < from.streams(); ++s) picked(load(streams[s] + i), to.stream(s) + size);
  }
}

std::size_t count_sign_bits(const Particles& particles) {
  std::size_t count = 0;
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    const Floats sign = hn::CopySignToAbs(all(1.0F), load(particles.offset(0) + i));
    count += hn::CountTrue(df, hn::And(before(end, i), sign < hn::Zero(df)));
  }
  return count;
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(pick);
HWY_EXPORT(pick_by_speed);
HWY_EXPORT(count_sign_bits);

void multiply(Particles& particles, double factor, Random& random) {
  const std::size_t size = particles.size();
  if (factor == 1 || size == 0) return;
  if (factor > 1) particles.reserve(2 * size);
  particles.resize(HWY_DYNAMIC_DISPATCH(pick)(particles, size, factor > 1 ? size : 0,
                                              factor > 1 ? factor - 1 : factor, random));
}

void append_by_speed(const Particles& from, const Maxwellian& frame, double lowest, double highest,
                     Particles& to) {
  HWY_DYNAMIC_DISPATCH(pick_by_speed)(from, frame, lowest, highest, to);
}

std::size_t count_negative(const Particles& particles) {
  return HWY_DYNAMIC_DISPATCH(count_sign_bits)(particles);
}

}  // namespace devia
#endif
