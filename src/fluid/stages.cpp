#include "fluid/stages.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fluid/stages.cpp"
#include <hwy/foreach_target.h>

#include "fluid/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// Returns the place of the first bad cell, or −1.
HWY_FLATTEN std::ptrdiff_t sum_stage(const Stage stage, const Field& fallback, Field& primitive) {
  const std::ptrdiff_t pitch = pitch_of(primitive);
  const auto first_of = [](const Field* field) { return field != nullptr ? (*field)[0] : nullptr; };
  const double* const start = stage.start[0];
  const double* const rates = first_of(stage.rates);
  const double* const closed = first_of(stage.closure_rate);
  const double* const friction = first_of(stage.friction);
  double* const out = primitive[0];
  std::ptrdiff_t bad = -1;
  for_each_vector(primitive.grid(), [&](std::ptrdiff_t at, CellMask mask) HWY_ATTR {
    Five u = get_all<5>(start + at, pitch);
    const Doubles energy = u[4];
    const auto add = [&](int c, double time, const double* rate)
                         HWY_ATTR { u[c] = hn::MulAdd(each(time), get(rate + at), u[c]); };
    if (rates != nullptr) {
#pragma GCC unroll 6
      for (int c = 0; c < 6; ++c) add(HWY_MIN(c, 4), stage.rate_time, rates + c * pitch);
#pragma GCC unroll 4
      for (int c = 1; c < 5; ++c) add(c, stage.closure_time, closed + c * pitch);
    }
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a) {
      if (friction != nullptr) add(1 + a, stage.closure_time, friction + a * pitch);
      if (stage.holds_current) u[1 + a] = each(0);
    }
    if (stage.holds_energy) u[4] = energy;

    Five m = primitive_of(u);
    const CellMask good = hn::And(hn::And(m[0] > each(0), m[4] > each(0)), m[0] * m[4] < each(HUGE_VAL));
    if (const CellMask failed = hn::AndNot(good, mask); HWY_UNLIKELY(!hn::AllFalse(dd, failed))) {
      if (bad < 0) bad = at + hn::FindFirstTrue(dd, failed);
      for (int c = 0; c < 5; ++c) m[c] = hn::IfThenElse(good, m[c], get(fallback[c] + at));
    }
    put_all(m, mask, out + at, pitch);
  });
  return bad;
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(sum_stage);

std::optional<Count> find_primitive(const Stage& stage, const Field& fallback, Field& primitive) {
  const std::ptrdiff_t bad = HWY_DYNAMIC_DISPATCH(sum_stage)(stage, fallback, primitive);
  if (bad < 0) return std::nullopt;
  return std::ranges::find(primitive.grid().cells(), bad, &Cell::at)->number;
}

}  // namespace devia
#endif
