#include "markers/motion.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "markers/motion.cpp"
#include <hwy/foreach_target.h>

#include "markers/bell-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

constexpr int terms_of(int dimensions) { return dimensions == 0 ? 1 : 3 * terms_of(dimensions - 1); }

template <int D>
HWY_INLINE Floats quadratic(const float* coefficients, const Floats3& centred) {
  if constexpr (D == 0) {
    return all(*coefficients);
  } else {
    constexpr std::ptrdiff_t step = terms_of(D - 1);
    const Floats high = hn::MulAdd(quadratic<D - 1>(coefficients + 2 * step, centred), centred[D - 1],
                                   quadratic<D - 1>(coefficients + step, centred));
    return hn::MulAdd(high, centred[D - 1], quadratic<D - 1>(coefficients, centred));
  }
}

template <int D>
BackgroundSums kick_markers_in(Particles& markers, const std::array<Multiquadratic, 3> impulse,
                               const Background& background) {
  pad(markers);
  const Streams<float> streams(markers);
  const std::vector<Bell> bells = bells_of(background);
  std::array<Floats, 4> sums{hn::Zero(df), hn::Zero(df), hn::Zero(df), hn::Zero(df)};
  for (std::size_t i = 0, end = markers.size(); i < end; i += lanes) {
    Floats3 centred{};
    for (int a = 0; a < D; ++a) centred[a] = load(streams[3 + a] + i) - all(0.5F);
    Floats3 v = streams.velocity(i);
    Floats3 change;
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a) v[a] += change[a] = quadratic<D>(impulse[a].data(), centred);
    streams.set_velocity(i, v);
    if (bells.empty()) continue;

    const Floats log_volume = load(streams[4 + D] + i);
    Floats deviation = load(streams[3 + D] + i);
    Floats beneath = hn::Zero(df);
    for (const Bell& bell : bells) {
      const Floats3 y = bell.scaled(v);
      Floats fall = hn::Zero(df);  // of the exponent, from the change itself, which v may have rounded away
#pragma GCC unroll 3
      for (int a = 0; a < 3; ++a) {
        const Floats dy = change[a] * all(bell.sharpness[a]);
        fall = hn::MulAdd(dy, y[a] + y[a] - dy, fall);
      }
      const Floats exponent = bell.exponent(y, log_volume);
      const Floats mass = bounded_exp(exponent);
      deviation -= exp_difference(mass, exponent, fall);
      beneath += mass;
    }
    store(deviation, streams[3 + D] + i);
    // Tiny values are left out: their squares would be subnormal, and slow.
    beneath = hn::IfThenElseZero(hn::And(before(end, i), beneath > all(1e-12F)), beneath);
    deviation = hn::IfThenElseZero(hn::And(before(end, i), hn::Abs(deviation) > all(1e-12F)), deviation);
    sums[0] += beneath;
    sums[1] = hn::MulAdd(beneath, beneath, sums[1]);
    sums[2] = hn::MulAdd(deviation, deviation, sums[2]);
    sums[3] = hn::MulAdd(deviation + beneath, deviation + beneath, sums[3]);
  }
  return {sum(sums[0]), sum(sums[1]), sum(sums[2]), sum(sums[3])};
}

template <int D, class Factor>
HWY_INLINE std::array<double, 27> sum_markers_in(const Particles& markers, const Factor& factor) {
  constexpr std::size_t batch = 1024;  // float32 sums stay accurate over this many markers
  constexpr int terms = terms_of(D);
  const Streams<const float> streams(markers);
  std::array<double, 27> totals{};
  for (std::size_t first = 0; first < markers.size(); first += batch) {
    const std::size_t end = HWY_MIN(first + batch, markers.size());
    std::array<Floats, terms> sums;
    for (Floats& value : sums) value = hn::Zero(df);
    for (std::size_t i = first; i < end; i += lanes) {
      std::array<Floats, terms> product;
      product[0] = hn::IfThenElseZero(before(end, i), factor(load(streams.deviation + i), streams, i));
#pragma GCC unroll 3
      for (int a = 0, done = 1; a < D; ++a, done *= 3) {
        const Floats centred = hn::IfThenElseZero(before(end, i), load(streams[3 + a] + i) - all(0.5F));
#pragma GCC unroll 18
        for (int k = 0; k < 2 * done; ++k) product[done + k] = product[k] * centred;
      }
#pragma GCC unroll 27
      for (int k = 0; k < terms; ++k) sums[k] += product[k];
    }
    for (int k = 0; k < terms; ++k) totals[k] += sum(sums[k]);
  }
  return totals;
}

BackgroundSums kick_any_markers(Particles& markers, const std::array<Multiquadratic, 3>& impulse,
                                const Background& background) {
  return std::array{kick_markers_in<1>, kick_markers_in<2>, kick_markers_in<3>}[markers.dimensions() - 1](
      markers, impulse, background);
}

template <class Factor>
HWY_INLINE std::array<double, 27> sum_with(const Particles& markers, const Factor& factor) {
  if (markers.dimensions() == 1) return sum_markers_in<1>(markers, factor);
  return markers.dimensions() == 2 ? sum_markers_in<2>(markers, factor) : sum_markers_in<3>(markers, factor);
}

struct Plain {
  HWY_INLINE Floats operator()(Floats deviation, const Streams<const float>& /*streams*/,
                               std::size_t /*i*/) const {
    return deviation;
  }
};

/// The deviation times one of LowMoments' functions.
struct Moment {
  HWY_INLINE Floats operator()(Floats deviation, const Streams<const float>& streams, std::size_t i) const {
    const Floats3 c = frame.peculiar(streams.velocity(i));
    const Floats c2 = dot(c, c);
    switch (number) {
      case 0:
        return deviation;
      case 1:
        return deviation * c[0];
      case 2:
        return deviation * c[1];
      case 3:
        return deviation * c[2];
      case 4:
        return deviation * (c2 - all(3.0F)) * all(1 / std::sqrt(6.0));
      case 5:
        return deviation * (c[0] * c[0] - c[1] * c[1]) * all(0.5F);
      case 6:
        return deviation * (all(3.0F) * c[2] * c[2] - c2) * all(1 / std::sqrt(12.0));
      case 7:
        return deviation * c[0] * c[1];
      case 8:
        return deviation * c[0] * c[2];
      case 9:
        return deviation * c[1] * c[2];
      default:
        return deviation *
               (number == 10   ? c[0]
                : number == 11 ? c[1]
                               : c[2]) *
               (c2 - all(5.0F)) * all(1 / std::sqrt(10.0));
    }
  }

  Frame frame;
  int number;
};

std::array<double, 27> sum_any_markers(const Particles& markers) { return sum_with(markers, Plain{}); }

std::array<double, 27> sum_moment(const Particles& markers, const Maxwellian& frame, int moment) {
  return sum_with(markers, Moment{Frame(frame), moment});
}

void absorb(Particles& markers, const Background& background) {
  const Streams<float> streams(markers);
  for (const Bell& bell : bells_of(background)) {
    for (std::size_t i = 0; i < markers.size(); i += lanes) {
      store(load(streams.deviation + i) + bell.mass(streams.velocity(i), load(markers.log_volume() + i)),
            streams.deviation + i);
    }
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(kick_any_markers);
HWY_EXPORT(sum_any_markers);
HWY_EXPORT(sum_moment);
HWY_EXPORT(absorb);

BackgroundSums kick_markers(Particles& markers, const std::array<Multiquadratic, 3>& impulse,
                            const Background& background) {
  return HWY_DYNAMIC_DISPATCH(kick_any_markers)(markers, impulse, background);
}

std::array<double, 27> multiquadratic_sums(const Particles& markers) {
  return HWY_DYNAMIC_DISPATCH(sum_any_markers)(markers);
}

std::array<double, 27> multiquadratic_sums(const Particles& markers, const Maxwellian& frame, int moment) {
  return HWY_DYNAMIC_DISPATCH(sum_moment)(markers, frame, moment);
}

void absorb_background(Particles& markers, const Background& background) {
  HWY_DYNAMIC_DISPATCH(absorb)(markers, background);
}

}  // namespace devia
#endif
