// A Gaussian's mass on a vector of markers. Included once for each instruction set.
#if defined(DEVIA_MARKERS_BELL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_MARKERS_BELL_INL
#undef DEVIA_MARKERS_BELL_INL
#else
#define DEVIA_MARKERS_BELL_INL
#endif

#include "markers/background.hpp"
#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// e^x to 2e-7, and finite for any x: held between e^−60 and e^60.
HWY_INLINE Floats bounded_exp(Floats x) {
  const Floats turns = hn::Min(hn::Max(x, all(-60.0F)), all(60.0F)) * all(1.442695041F);
  const Floats whole = hn::Round(turns);
  constexpr std::array<float, 6> two_to{1.0000001F,   0.69314697F,   0.24022120F,
                                        0.055507133F, 0.0096755413F, 0.0013276472F};
  const auto shift = hn::ShiftLeft<23>(hn::ConvertTo(di, whole));
  return hn::BitCast(df, hn::BitCast(di, polynomial(two_to, turns - whole)) + shift);
}

/// e^exponent − e^(exponent + z), given the first of them. It keeps its digits for the smallest z.
HWY_INLINE Floats exp_difference(Floats first, Floats exponent, Floats z) {
  constexpr std::array<float, 6> series{-1.0F, -1.0F / 2, -1.0F / 6, -1.0F / 24, -1.0F / 120, -1.0F / 720};
  const Mask small = hn::Abs(z) < all(0.5F);
  const Floats near = first * z * polynomial(series, z);
  return hn::AllTrue(df, small) ? near : hn::IfThenElse(small, near, first - bounded_exp(exponent + z));
}

struct Bell {
  Bell(const Gaussian& g, const Maxwellian& unit) : level(static_cast<float>(g.log_peak(unit))) {
    for (int a = 0; a < 3; ++a) {
      centre[a] = static_cast<float>(g.velocity[a]);
      sharpness[a] = static_cast<float>(1 / std::sqrt(2 * g.temperature[a]));
    }
  }

  HWY_INLINE Floats3 scaled(const Floats3& v) const {
    return {(v[0] - all(centre[0])) * all(sharpness[0]), (v[1] - all(centre[1])) * all(sharpness[1]),
            (v[2] - all(centre[2])) * all(sharpness[2])};
  }
  HWY_INLINE Floats exponent(const Floats3& y, Floats log_volume) const {
    return log_volume + all(level) - dot(y, y);
  }
  HWY_INLINE Floats mass(const Floats3& v, Floats log_volume) const {
    return bounded_exp(exponent(scaled(v), log_volume));
  }

  float level;
  std::array<float, 3> centre{};
  std::array<float, 3> sharpness{};
};

inline std::vector<Bell> bells_of(const Background& background) {
  std::vector<Bell> bells;
  bells.reserve(background.populations.size());
  for (const Gaussian& g : background.populations) bells.emplace_back(g, background.unit);
  return bells;
}

/// Makes the lanes past the last marker harmless: whatever lies there could be slow to compute with.
inline void pad(Particles& markers) {
  for (int s = 0; s < markers.streams() && !markers.empty(); ++s)
    store(all(markers.stream(s)[0]), markers.stream(s) + markers.size());
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
