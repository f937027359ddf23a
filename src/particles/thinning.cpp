#include "devia/particles/thinning.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/thinning.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// Packs each particle, with this probability, from the start of `to`, which may be `from`. Returns their
/// count.
std::size_t pick(const Particles& from, Particles& to, double probability, Random& random) {
  const Streams<const float> in(from);
  const Streams<float> out(to);
  const int stream_count = from.streams();
  RandomLanes dice(random);
  std::size_t count = 0;
  for (std::size_t i = 0, end = from.size(); i < end; i += lanes) {
    const Packer picked(hn::And(before(end, i), dice.uniform() < all(probability)));
    for (int s = 0; s < stream_count; ++s) picked(load(in[s] + i), out[s] + count);
    count += picked.count();
  }
  return count;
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

HWY_FLATTEN std::size_t count_sign_bits(const Particles& particles) {
  const float* const offsets = particles.offset(0);
  Bits counts = hn::Zero(du);
  for_each_vector(0, particles.size(), [&](std::size_t i, auto only) HWY_ATTR {
    counts += hn::ShiftRight<31>(hn::BitCast(du, only(load(offsets + i))));
  });
  return hn::GetLane(hn::SumOfLanes(du, counts));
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
  if (factor < 1) return particles.resize(HWY_DYNAMIC_DISPATCH(pick)(particles, particles, factor, random));
  Particles twins(particles.dimensions(), particles.are_markers());
  twins.resize(size);
  particles.append(twins, 0, HWY_DYNAMIC_DISPATCH(pick)(particles, twins, factor - 1, random));
}

void append_by_speed(const Particles& from, const Maxwellian& frame, double lowest, double highest,
                     Particles& to) {
  HWY_DYNAMIC_DISPATCH(pick_by_speed)(from, frame, lowest, highest, to);
}

std::size_t count_negative(const Particles& particles) {
  return particles.empty() ? 0 : HWY_DYNAMIC_DISPATCH(count_sign_bits)(particles);
}

}  // namespace devia
#endif
