// How the kernels see a cell's particles. Included once for each instruction set.
#if defined(DEVIA_PARTICLES_STREAMS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_PARTICLES_STREAMS_INL
#undef DEVIA_PARTICLES_STREAMS_INL
#else
#define DEVIA_PARTICLES_STREAMS_INL
#endif

#include "core/simd-inl.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

static_assert(lanes <= Particles::slack);

/// The streams of a cell, held where the compiler can see that no store changes them.
template <class Float>
struct Streams {
  template <class Cell>
  explicit Streams(Cell& particles)
      : base(particles.stream(0)),
        pitch(particles.stream(1) - base),
        deviation(particles.are_markers() ? particles.deviation() : nullptr) {}

  HWY_INLINE Float* operator[](int stream) const { return base + stream * pitch; }
  HWY_INLINE Floats3 velocity(std::size_t i) const {
    return {load(base + i), load(base + pitch + i), load(base + 2 * pitch + i)};
  }
  HWY_INLINE void set_velocity(std::size_t i, const Floats3& v) const {
    for (int a = 0; a < 3; ++a) store(v[a], base + a * pitch + i);
  }
  /// ±1, or a marker's deviation.
  HWY_INLINE Floats sign(std::size_t i) const {
    if (HWY_UNLIKELY(deviation != nullptr)) return load(deviation + i);
    return hn::CopySignToAbs(all(1.0F), load(base + 3 * pitch + i));
  }
  /// The same, but 0 outside `mask`.
  HWY_INLINE Floats sign(std::size_t i, Mask mask) const { return hn::IfThenElseZero(mask, sign(i)); }

  Float* base;
  std::ptrdiff_t pitch;
  Float* deviation;
};

/// The map v → c = (v − u)/√T of one Maxwellian.
struct Frame {
  explicit Frame(const Maxwellian& m)
      : drift{all(m.velocity[0]), all(m.velocity[1]), all(m.velocity[2])},
        speed(all(m.thermal_speed())),
        slowness(all(1 / m.thermal_speed())) {}

  HWY_INLINE Floats3 peculiar(const Floats3& v) const {
    return {(v[0] - drift[0]) * slowness, (v[1] - drift[1]) * slowness, (v[2] - drift[2]) * slowness};
  }
  /// As above, but 0 outside `mask`, where `v` may hold anything.
  HWY_INLINE Floats3 peculiar(const Floats3& v, Mask mask) const {
    const Floats3 c = peculiar(v);
    return {hn::IfThenElseZero(mask, c[0]), hn::IfThenElseZero(mask, c[1]), hn::IfThenElseZero(mask, c[2])};
  }
  /// The same, with the `only` of for_each_vector.
  template <class Only>
  HWY_INLINE Floats3 peculiar(const Floats3& v, Only only) const {
    const Floats3 c = peculiar(v);
    return {only(c[0]), only(c[1]), only(c[2])};
  }
  HWY_INLINE Floats3 velocity(const Floats3& c) const {
    return {hn::MulAdd(c[0], speed, drift[0]), hn::MulAdd(c[1], speed, drift[1]),
            hn::MulAdd(c[2], speed, drift[2])};
  }

  Floats3 drift;
  Floats speed;
  Floats slowness;
};

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
