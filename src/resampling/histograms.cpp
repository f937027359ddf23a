#include "resampling/histograms.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "resampling/histograms.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

HWY_FLATTEN void fill_bins(const Particles& particles, const Maxwellian& maxwellian,
                           histogram::Counts& counts) {
  using histogram::coarse, histogram::fine, histogram::per_speed, histogram::reach;
  constexpr std::size_t block = 128;
  const Streams<const float> streams(particles);
  const Frame frame(maxwellian);
  std::array<std::array<std::int32_t, block>, 4> places;
  for (std::size_t first = 0; first < particles.size(); first += block) {
    const std::size_t size = HWY_MIN(block, particles.size() - first);
    for (std::size_t i = 0; i < size; i += lanes) {
      const Floats3 c = frame.peculiar(streams.velocity(first + i));
      const auto of_sign = hn::And(hn::ShiftRight<31>(hn::BitCast(di, load(streams[3] + first + i))),
                                   hn::Set(di, histogram::bins));
      const auto within = [](auto bin, int bins)
                              HWY_ATTR { return hn::Min(hn::Max(bin, hn::Zero(di)), hn::Set(di, bins - 1)); };
      auto cube = hn::Zero(di);
      static_assert(per_speed == 1 << 3 && coarse == 1 << 3);
#pragma GCC unroll 3
      for (int a = 0; a < 3; ++a) {
        const auto bin = within(
            hn::ConvertTo(di, hn::MulAdd(c[a], all(float{per_speed}), all(float{reach * per_speed}))), fine);
        hn::StoreU(of_sign + hn::Set(di, a * fine) + bin, di, &places[a][i]);
        cube =
            hn::ShiftLeft<3>(cube) + within(hn::ShiftRight<3>(bin) + hn::Set(di, coarse / 2 - reach), coarse);
      }
      hn::StoreU(of_sign + hn::Set(di, 3 * fine) + cube, di, &places[3][i]);
    }
    for (std::size_t i = 0; i < size; ++i) {
      for (const std::int32_t place : {places[0][i], places[1][i], places[2][i], places[3][i]})
        ++counts[place];
    }
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(fill_bins);

histogram::Counts histogram::count(const Particles& particles, const Maxwellian& frame) {
  Counts counts{};
  HWY_DYNAMIC_DISPATCH(fill_bins)(particles, frame, counts);
  return counts;
}

}  // namespace devia
#endif
