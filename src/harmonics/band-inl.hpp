// A banded system in speed, for each lane.
#if defined(DEVIA_HARMONICS_BAND_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_HARMONICS_BAND_INL
#undef DEVIA_HARMONICS_BAND_INL
#else
#define DEVIA_HARMONICS_BAND_INL
#endif

#include "harmonics/columns-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::harmonics::HWY_NAMESPACE {

constexpr int band_width = 2 * reach + 1;

/// Gauss's elimination, without pivots: the symmetric part of the matrix is positive.
template <class Number>
class Band {
 public:
  Band(int speeds, Columns& columns) : speeds_(speeds), rows_(columns.take<Number>(band_width)) {}

  /// Of the rows of `band`, with diagonal(i) added to each.
  template <class Diagonal>
  HWY_INLINE void factorise(const Real* band, const Diagonal& diagonal) {
    for (int i = 0; i < speeds_; ++i, band += band_width) {
      std::array<Number, band_width> a;
#pragma GCC unroll 16
      for (int k = 0; k < band_width; ++k) a[k] = as<Number>(band[k]);
      a[reach] = a[reach] + diagonal(i);
#pragma GCC unroll 8
      for (int k = 0; k < reach; ++k) {
        const Number* earlier = row(i - reach + k);
#pragma GCC unroll 8
        for (int j = 1; j <= reach; ++j) a[k + j] = less(a[k + j], a[k], earlier[reach + j]);
      }
      const Number pivot = inverse(a[reach]);
#pragma GCC unroll 16
      for (int k = 0; k < band_width; ++k) row(i)[k] = k < reach ? a[k] : k == reach ? pivot : pivot * a[k];
    }
  }

  /// In place, in a column.
  HWY_INLINE void solve(Number* x) const {
    for (int i = 0; i < speeds_; ++i) {
      Number sum = x[i];
#pragma GCC unroll 8
      for (int k = 0; k < reach; ++k) sum = less(sum, row(i)[k], x[i - reach + k]);
      x[i] = row(i)[reach] * sum;
    }
    for (int i = speeds_ - 1; i >= 0; --i) {
      Number sum = x[i];
#pragma GCC unroll 8
      for (int j = reach; j > 0; --j) sum = less(sum, row(i)[reach + j], x[i + j]);
      x[i] = sum;
    }
  }

 private:
  /// The lower factor, the pivot's inverse, and the upper factor over the pivot. Rows before 0 are zero.
  HWY_INLINE Number* row(std::ptrdiff_t i) const { return rows_ + (i + reach) * band_width; }

  int speeds_;
  Number* rows_;
};

}  // namespace devia::harmonics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
