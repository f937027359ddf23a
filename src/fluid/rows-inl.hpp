// How the fluid's kernels see rows of cells. Included once for each instruction set.
#if defined(DEVIA_FLUID_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_FLUID_ROWS_INL
#undef DEVIA_FLUID_ROWS_INL
#else
#define DEVIA_FLUID_ROWS_INL
#endif

#include "core/simd-inl.hpp"
#include "devia/fluid/fields.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

constexpr hn::ScalableTag<double> dd;
constexpr std::ptrdiff_t cell_lanes = hn::MaxLanes(dd);
using Doubles = hn::Vec<decltype(dd)>;
using CellMask = hn::Mask<hn::ScalableTag<double>>;
using Five = std::array<Doubles, 5>;

HWY_INLINE Doubles each(double value) { return hn::Set(dd, value); }
HWY_INLINE Doubles get(const double* from) { return hn::LoadU(dd, from); }
HWY_INLINE void put(Doubles value, double* to) { hn::StoreU(value, dd, to); }
/// A masked store is slow on some CPUs.
HWY_INLINE void put(Doubles value, CellMask mask, double* to) {
  put(hn::IfThenElse(mask, value, get(to)), to);
}
/// The lanes of the vector at index i that lie before `end`.
HWY_INLINE CellMask in_row(std::ptrdiff_t end, std::ptrdiff_t i) {
  return hn::FirstN(dd, HWY_MIN(end - i, cell_lanes));
}

HWY_INLINE std::ptrdiff_t pitch_of(const Field& field) {
  return static_cast<std::ptrdiff_t>(field.grid().padded_size());
}

/// N components that lie `pitch` apart.
template <std::size_t N>
HWY_INLINE std::array<Doubles, N> get_all(const double* first, std::ptrdiff_t pitch) {
  std::array<Doubles, N> values;
#pragma GCC unroll 16
  for (std::size_t c = 0; c < N; ++c, first += pitch) values[c] = get(first);
  return values;
}

template <std::size_t N>
HWY_INLINE void put_all(const std::array<Doubles, N>& values, CellMask mask, double* first,
                        std::ptrdiff_t pitch) {
  const bool whole = hn::AllTrue(dd, mask);
#pragma GCC unroll 16
  for (std::size_t c = 0; c < N; ++c, first += pitch)
    whole ? put(values[c], first) : put(values[c], mask, first);
}

/// As `maxwellian_of`, but not finite in a vacuum.
HWY_INLINE Five primitive_of(const Five& conserved) {
  const Doubles volume = each(1) / conserved[0];
  Five m{conserved[0], conserved[1] * volume, conserved[2] * volume, conserved[3] * volume};
  const Doubles drift2 = hn::MulAdd(m[1], m[1], hn::MulAdd(m[2], m[2], m[3] * m[3]));
  m[4] = hn::MulSub(conserved[4], volume + volume, drift2) * each(1.0 / 3);
  return m;
}

/// The first N components of a Field, held where the compiler can see that no store changes them.
template <std::size_t N, class Values>
HWY_INLINE auto components_of(Values& field) {
  std::array<decltype(field[0]), N> pointers;
  for (std::size_t c = 0; c < N; ++c) pointers[c] = field[static_cast<int>(c)];
  return pointers;
}

/// Calls visit(at, mask) for each vector of this rank's cells.
template <class Visit>
HWY_INLINE void for_each_vector(const Grid& grid, Visit visit) {
  const auto cells = grid.cells();
  const int length = grid.extent()[0];
  for (std::size_t row = 0; row < cells.size(); row += length) {
    for (std::ptrdiff_t at = cells[row].at, end = at + length; at < end; at += cell_lanes)
      visit(at, in_row(end, at));
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
