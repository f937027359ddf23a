#include "particles/departures.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/departures.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// `Open` says that all axes are.
template <int D, bool Open>
void find_in(Particles& particles, const Vec3& cells_per_speed, const std::array<bool, 3>& open,
             Departures& departures) {
  const Streams<float> streams(particles);
  std::int32_t* const directions = departures.directions.data();
  std::array<Floats, D> reach;
  std::array<Floats, D> counts;
  for (int a = 0; a < D; ++a) {
    reach[a] = all(cells_per_speed[a]);
    counts[a] = all(open[a] ? 1.0F : 0.0F);
  }
  const Upcoming upcoming = departures.soon;
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    upcoming.fetch<3 + D>(i);
    std::array<Floats, D> offsets;
    Floats direction;  // less `stays`
    Floats length2;
#pragma GCC unroll 3
    for (int a = 0; a < D; ++a) {
      const Floats offset = load(streams[3 + a] + i);
      const Floats position = hn::MulAdd(load(streams[a] + i), reach[a], a == 0 ? hn::Abs(offset) : offset);
      const Floats whole = hn::Floor(position);
      offsets[a] = hn::Min(position - whole, all(1 - 0x1p-24F));
      if (a == 0) offsets[a] = hn::CopySignToAbs(offsets[a], offset);
      const Floats shift = Open ? whole : whole * counts[a];
      direction = a == 0 ? shift : hn::MulAdd(shift, all(a == 1 ? 3.0F : 9.0F), direction);
      length2 = a == 0 ? shift * shift : hn::MulAdd(shift, shift, length2);
    }
    const Mask near = length2 < all(D * square(Departures::reach(D)) + 0.5);
    if (HWY_UNLIKELY(!hn::AllTrue(df, near))) {
      direction = hn::IfThenElse(near, direction, all(float{Departures::far - Departures::stays}));
      for (int a = 0; a < D; ++a) offsets[a] = hn::IfThenElse(near, offsets[a], load(streams[3 + a] + i));
    }
    for (int a = 0; a < D; ++a) store(offsets[a], streams[3 + a] + i);
    constexpr float whole_numbers = 0x1p23F;  // from here on, a float's low bits count
    hn::StoreU(hn::BitCast(di, direction + all(whole_numbers + Departures::stays)) -
                   hn::BitCast(di, all(whole_numbers)),
               di, directions + i);
  }
  upcoming.fetch_rest<3 + D>(particles.size());
  hn::StoreU(hn::Set(di, Departures::stays), di, directions + particles.size());
}

/// In a loop of its own, or each vector would wait until the last one's place in the list is known.
template <bool Sideways>
HWY_INLINE void list_leavers(std::size_t size, Departures& departures) {
  const std::int32_t* const directions = departures.directions.data();
  std::int32_t* const leavers = departures.leavers.data();
  std::size_t count = 0;
  std::array sideways{hn::Zero(di), hn::Zero(di)};
  auto index = hn::Iota(di, 0);
  for (std::size_t i = 0; i < size; i += lanes, index += hn::Set(di, lanes)) {
    const auto shift = hn::LoadU(di, directions + i) - hn::Set(di, Departures::stays);
    for (int side = 0; side < 2 && Sideways; ++side)
      sideways[side] -= hn::VecFromMask(di, shift == hn::Set(di, 2 * side - 1));
    const Packer leaving(hn::RebindMask(df, hn::Abs(shift) > hn::Set(di, Sideways ? 1 : 0)));
    hn::StoreU(hn::BitCast(di, leaving.pack(hn::BitCast(df, index))), di, leavers + count);
    count += leaving.count();
  }
  departures.count = count;
  departures.staying = size - count;
  if constexpr (Sideways) {
    auto& counts = departures.sideways.emplace();
    for (int side = 0; side < 2; ++side)
      departures.staying -= counts[side] = hn::GetLane(hn::SumOfLanes(di, sideways[side]));
  }
}

void find_any(Particles& particles, const Vec3& cells_per_speed, const std::array<bool, 3>& open,
              Departures& departures) {
  constexpr std::array kernels{find_in<1, false>, find_in<2, false>, find_in<3, false>, find_in<3, true>};
  const int dimensions = particles.dimensions();
  kernels[dimensions == 3 && open[0] && open[1] && open[2] ? 3 : dimensions - 1](particles, cells_per_speed,
                                                                                 open, departures);
  departures.sideways ? list_leavers<true>(particles.size(), departures)
                      : list_leavers<false>(particles.size(), departures);
}

HWY_INLINE Mask go(const std::int32_t* directions, std::int32_t direction) {
  return hn::RebindMask(df, hn::LoadU(di, directions) == hn::Set(di, direction));
}

/// Packs those that stay, and those that go to each of so many sides.
template <int Sides>
HWY_INLINE void pack(Particles& particles, const Departures& departures, const StreamsEnd* ends) {
  const std::int32_t* const directions = departures.directions.data();
  const Upcoming next = departures.next;
  with_streams(particles.streams(), [&](auto streams) HWY_ATTR {
    constexpr int stream_count = decltype(streams)::value;
    const Streams<float> values(particles);
    std::array<StreamsEnd, 1 + Sides> to{{{values.base, static_cast<std::size_t>(values.pitch)}}};
    std::copy_n(ends, Sides, to.begin() + 1);
    for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
      next.fetch<stream_count>(i);
      std::array<Floats, stream_count> vectors;
#pragma GCC unroll 8
      for (int s = 0; s < stream_count; ++s) vectors[s] = load(values[s] + i);
#pragma GCC unroll 3
      for (int k = 0; k <= Sides; ++k) {
        const Packer going(go(directions + i, Departures::stays + std::array{0, -1, 1}[k]));
#pragma GCC unroll 8
        for (int s = 0; s < stream_count; ++s) going(vectors[s], to[k].first + s * to[k].pitch);
        to[k].first += going.count();
      }
    }
    next.fetch_rest<stream_count>(particles.size());
  });
}

HWY_FLATTEN void pack_staying(Particles& particles, const Departures& departures) {
  pack<0>(particles, departures, nullptr);
}

HWY_FLATTEN void pack_three_ways(Particles& particles, const Departures& departures, const StreamsEnd* ends) {
  pack<2>(particles, departures, ends);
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
HWY_EXPORT(pack_staying);
HWY_EXPORT(pack_three_ways);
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

void drop_leavers(Particles& particles, const Departures& departures) {
  HWY_DYNAMIC_DISPATCH(pack_staying)(particles, departures);
  particles.resize(departures.staying);
}

void send_sideways(Particles& particles, const Departures& departures,
                   const std::array<StreamsEnd, 2>& ends) {
  HWY_DYNAMIC_DISPATCH(pack_three_ways)(particles, departures, ends.data());
  particles.resize(departures.staying);
}

}  // namespace devia
#endif
