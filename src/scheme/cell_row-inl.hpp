// How kernels see a CellRow. Included once for each instruction set.
#if defined(DEVIA_SCHEME_CELL_ROW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_SCHEME_CELL_ROW_INL
#undef DEVIA_SCHEME_CELL_ROW_INL
#else
#define DEVIA_SCHEME_CELL_ROW_INL
#endif

#include "fluid/rows-inl.hpp"
#include "scheme/cell_row.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

static_assert(CellRow::most % cell_lanes == 0);

/// Calls visit(i, at, mask) for each vector: its place in the row, and in a Field.
template <class Visit>
HWY_INLINE void for_each_vector(const CellRow& row, Visit visit) {
  const std::ptrdiff_t first = row.cells.front().at;
  for (std::ptrdiff_t i = 0, end = std::ssize(row.cells); i < end; i += cell_lanes)
    visit(i, first + i, in_row(end, i));
}

template <int First, int End>
HWY_INLINE std::array<Doubles, End - First> get_columns(const CellRow::Moments<First, End>& moments,
                                                        std::ptrdiff_t i) {
  std::array<Doubles, End - First> values;
#pragma GCC unroll 16
  for (int k = 0; k < End - First; ++k) values[k] = get(&moments.columns[k][i]);
  return values;
}

template <int First, int End>
HWY_INLINE void put_columns(const std::array<Doubles, End - First>& values,
                            CellRow::Moments<First, End>& moments, std::ptrdiff_t i) {
#pragma GCC unroll 16
  for (int k = 0; k < End - First; ++k) put(values[k], &moments.columns[k][i]);
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
