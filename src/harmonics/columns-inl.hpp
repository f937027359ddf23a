// Functions of speed, with one site in each lane of a vector.
#if defined(DEVIA_HARMONICS_COLUMNS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_HARMONICS_COLUMNS_INL
#undef DEVIA_HARMONICS_COLUMNS_INL
#else
#define DEVIA_HARMONICS_COLUMNS_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <cstdint>
#include <numbers>

#include "harmonics/rosenbluth.hpp"
#include "harmonics/speeds.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::harmonics::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<double> dd;
constexpr int lanes = hn::MaxLanes(dd);
constexpr int reach = Speeds::reach;
using Real = hn::Vec<decltype(dd)>;

HWY_INLINE Real each(double value) { return hn::Set(dd, value); }
HWY_INLINE Real load(const double* from) { return hn::LoadU(dd, from); }
/// The first `count` lanes.
HWY_INLINE void store(Real value, double* to, std::ptrdiff_t count) {
  if (count >= lanes) return hn::StoreU(value, dd, to);
  hn::BlendedStore(value, hn::FirstN(dd, count), dd, to);
}

struct Complex {
  Real re;
  Real im;
};

/// A Number is Real or Complex.
template <class Number>
constexpr int parts = sizeof(Number) / sizeof(Real);

template <class Number>
HWY_INLINE Number as(Real x) {
  if constexpr (parts<Number> == 1) {
    return x;
  } else {
    return {x, each(0)};
  }
}

HWY_INLINE Complex operator+(const Complex& a, const Complex& b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Complex operator-(const Complex& a, const Complex& b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE Complex operator*(Real a, const Complex& b) { return {a * b.re, a * b.im}; }
HWY_INLINE Complex operator*(const Complex& a, const Complex& b) {
  return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}
/// c − a b.
HWY_INLINE Real less(Real c, Real a, Real b) { return hn::NegMulAdd(a, b, c); }
HWY_INLINE Complex less(const Complex& c, const Complex& a, const Complex& b) {
  return {hn::MulAdd(a.im, b.im, less(c.re, a.re, b.re)), less(less(c.im, a.re, b.im), a.im, b.re)};
}
HWY_INLINE Real inverse(Real a) { return each(1) / a; }
HWY_INLINE Complex inverse(const Complex& a) {
  return inverse(a.re * a.re + a.im * a.im) * Complex{a.re, hn::Neg(a.im)};
}

/// Hands out columns, which hold a value for each speed. Around each lie zeros, as far as a band reaches.
class Columns {
 public:
  /// The distance from one column to the next.
  static constexpr std::ptrdiff_t pitch_of(int speeds) {
    return (speeds + Potential::tile - 1) / Potential::tile * Potential::tile + reach;
  }

  /// Without `memory` it only counts.
  Columns(int speeds, double* memory) : pitch_(pitch_of(speeds)) {
    if (memory != nullptr) first_ = reinterpret_cast<Real*>(memory + (0 - address(memory)) % 8);
  }

  template <class Number = Real>
  Number* take(std::ptrdiff_t columns = 1) {
    constexpr std::ptrdiff_t size = parts<Number>;
    const std::ptrdiff_t at = taken_ + size * reach;
    taken_ = at + size * columns * pitch_;
    return first_ == nullptr ? nullptr : reinterpret_cast<Number*>(first_ + at);
  }

  std::ptrdiff_t pitch() const { return pitch_; }
  /// In doubles, with room to align.
  std::size_t taken() const { return taken_ * lanes + 8; }

 private:
  static std::uintptr_t address(const double* p) { return reinterpret_cast<std::uintptr_t>(p) / sizeof(*p); }

  std::ptrdiff_t pitch_;
  Real* first_ = nullptr;
  std::ptrdiff_t taken_ = 0;
};

/// One row of a banded matrix, times the column around `f`.
HWY_INLINE Real times(const Speeds::Row& row, const Real* f) {
  Real below = each(row[reach]) * f[0];
  Real above = each(0);
#pragma GCC unroll 8
  for (int k = 1; k <= reach; ++k) {
    below = hn::MulAdd(each(row[reach - k]), f[-k], below);
    above = hn::MulAdd(each(row[reach + k]), f[k], above);
  }
  return below + above;
}

/// Both parts of the Hessian of the potential of `f`.
HWY_INLINE void hessian(const Potential& potential, int speeds, const Real* f, Real* radial, Real* across) {
  constexpr int tile = Potential::tile;
  for (int i = 0; i < speeds; i += tile) {
    const double* entry = potential.tile_from(i);
    std::array<Real, 2 * tile> sums;
    for (Real& sum : sums) sum = each(0);
    for (int j = 0; j < speeds; ++j, entry += std::ptrdiff_t{2} * tile) {
#pragma GCC unroll 8
      for (int k = 0; k < 2 * tile; ++k) sums[k] = hn::MulAdd(each(entry[k]), f[j], sums[k]);
    }
#pragma GCC unroll 8
    for (int k = 0; k < tile; ++k) {
      radial[i + k] = sums[k];
      across[i + k] = sums[tile + k];
    }
  }
}

class Maxwellian {
 public:
  HWY_INLINE Maxwellian(Real density, Real temperature) : coldness(inverse(temperature)) {
    const Real narrowness = coldness * each(std::numbers::inv_pi / 2);
    peak_ = density * narrowness * hn::Sqrt(narrowness);
  }

  /// The far tail levels off, which keeps subnormal numbers out.
  HWY_INLINE Real operator()(double speed) const {
    return peak_ * hn::Exp(dd, hn::Max(each(-speed * speed / 2) * coldness, each(-120)));
  }

  Real coldness;  ///< 1/T

 private:
  Real peak_;
};

}  // namespace devia::harmonics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
