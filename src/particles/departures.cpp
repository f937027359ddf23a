#include "particles/departures.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/departures.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

template <int D>
void find_in(Particles& particles, const Vec3& cells_per_speed, const std::array<bool, 3>& open,
             Departures& departures) {
  const Streams<float> streams(particles);
  std::int32_t* const directions = departures.directions.data();
  std::int32_t* const leavers = departures.leavers.data();
  std::array<Floats, D> reach;
  std::array<Floats, D> counts;
  for (int a = 0; a < D; ++a) {
    reach[a] = all(cells_per_speed[a]);
    counts[a] = all(open[a] ? 1.0F : 0.0F);
  }
  const Floats stays = all(float{Departures::stays});
  std::size_t count = 0;
  auto index = hn::Iota(di, 0);
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes, index += hn::Set(di, lanes)) {
    std::array<Floats, D> offsets;
    Floats direction = stays;
    Floats length2 = hn::Zero(df);
    const Mask present = hn::RebindMask(df, index < hn::Set(di, static_cast<std::int32_t>(end)));
#pragma GCC unroll 3
    for (int a = 0; a < D; ++a) {
      const Floats offset = load(streams[3 + a] + i);
      const Floats position = hn::MulAdd(load(streams[a] + i), reach[a], a == 0 ? hn::Abs(offset) : offset);
      const Floats whole = hn::Floor(position);
      offsets[a] = hn::Min(position - whole, all(1 - 0x1p-24F));
      if (a == 0) offsets[a] = hn::CopySignToAbs(offsets[a], offset);
      const Floats shift = whole * counts[a];
      direction = hn::MulAdd(shift, all(std::array{1.0F, 3.0F, 9.0F}[a]), direction);
      length2 = hn::MulAdd(shift, shift, length2);
    }
    const Mask near = length2 < all(D * square(Departures::reach(D)) + 0.5);
    if (HWY_UNLIKELY(!hn::AllFalse(df, hn::AndNot(near, present)))) {
      direction = hn::IfThenElse(near, direction, all(float{Departures::far}));
      for (int a = 0; a < D; ++a) offsets[a] = hn::IfThenElse(near, offsets[a], load(streams[3 + a] + i));
    }
    for (int a = 0; a < D; ++a) store(offsets[a], streams[3 + a] + i);
    hn::StoreU(hn::ConvertTo(di, direction), di, directions + i);
    const Packer leaving(hn::AndNot(direction == stays, present));
    hn::StoreU(hn::BitCast(di, leaving.pack(hn::BitCast(df, index))), di, leavers + count);
    count += leaving.count();
  }
  hn::StoreU(hn::Set(di, Departures::stays), di, directions + particles.size());
  departures.count = count;
  departures.staying = particles.size() - count;
}

void find_any(Particles& particles, const Vec3& cells_per_speed, const std::array<bool, 3>& open,
              Departures& departures) {
  std::array{find_in<1>, find_in<2>, find_in<3>}[particles.dimensions() - 1](particles, cells_per_speed, open,
                                                                             departures);
}

HWY_INLINE Mask go(const std::int32_t* directions, std::int32_t direction) {
  return hn::RebindMask(df, hn::LoadU(di, directions) == hn::Set(di, direction));
}

/// Packs the particles that go in one direction. `to` may be their own streams.
HWY_FLATTEN void pack_going(const Particles& particles, const std::int32_t* directions,
                            std::int32_t direction, StreamsEnd to) {
  with_streams(particles.streams(), [&](auto streams) HWY_ATTR {
    const Streams<const float> values(particles);
    const auto [first, pitch] = to;
    for (std::size_t i = 0, packed = 0, end = particles.size(); i < end; i += lanes) {
      const Packer going(go(directions + i, direction));
#pragma GCC unroll 8
      for (int s = 0; s < decltype(streams)::value; ++s)
        going(load(values[s] + i), first + s * pitch + packed);
      packed += going.count();
    }
  });
}

std::array<std::size_t, 2> keep_further(std::size_t size, Departures& departures) {
  const std::int32_t* const directions = departures.directions.data();
  std::int32_t* const leavers = departures.leavers.data();
  std::array<std::size_t, 2> sideways{};
  std::size_t count = 0;
  auto index = hn::Iota(di, 0);
  for (std::size_t i = 0; i < size; i += lanes, index += hn::Set(di, lanes)) {
    sideways[0] += hn::CountTrue(df, go(directions + i, Departures::stays - 1));
    sideways[1] += hn::CountTrue(df, go(directions + i, Departures::stays + 1));
    const auto shift = hn::Abs(hn::LoadU(di, directions + i) - hn::Set(di, Departures::stays));
    const Packer further(hn::RebindMask(df, shift > hn::Set(di, 1)));
    hn::StoreU(hn::BitCast(di, further.pack(hn::BitCast(df, index))), di, leavers + count);
    count += further.count();
  }
  departures.count = count;
  return sideways;
}

HWY_FLATTEN void append_vectors(const float* from, std::size_t pitch, std::size_t count,
                                Particles& particles) {
  const std::size_t first = particles.size();
  particles.resize(first + count);
  with_streams(particles.streams(), [&](auto streams) HWY_ATTR {
    const Streams<float> values(particles);
    for (std::size_t i = 0; i < count; i += lanes) {
#pragma GCC unroll 8
      for (int s = 0; s < decltype(streams)::value; ++s)
        store(load(from + s * pitch + i), values[s] + first + i);
    }
  });
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(find_any);
HWY_EXPORT(pack_going);
HWY_EXPORT(keep_further);
HWY_EXPORT(append_vectors);

void find_departures(Particles& particles, const Vec3& cells_per_speed, const std::array<bool, 3>& open,
                     Departures& departures) {
  if (const std::size_t size = particles.size() + 2 * Particles::slack; size > departures.leavers.size()) {
    departures.directions.resize(size);
    departures.leavers.resize(size);
  }
  HWY_DYNAMIC_DISPATCH(find_any)(particles, cells_per_speed, open, departures);
}

void append_spaced(const float* from, std::size_t pitch, std::size_t count, Particles& particles) {
  HWY_DYNAMIC_DISPATCH(append_vectors)(from, pitch, count, particles);
}

std::array<std::size_t, 2> set_sideways_apart(const Particles& particles, Departures& departures) {
  return HWY_DYNAMIC_DISPATCH(keep_further)(particles.size(), departures);
}

void copy_going(const Particles& particles, const Departures& departures, std::int32_t direction,
                StreamsEnd to) {
  HWY_DYNAMIC_DISPATCH(pack_going)(particles, departures.directions.data(), direction, to);
}

void drop_leavers(Particles& particles, const Departures& departures) {
  copy_going(particles, departures, Departures::stays,
             {particles.stream(0), static_cast<std::size_t>(particles.stream(1) - particles.stream(0))});
  particles.resize(departures.staying);
}

}  // namespace devia
#endif
