#include "fluid/closure_rate.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fluid/closure_rate.cpp"
#include <hwy/foreach_target.h>

#include "fluid/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// A noisy f on the face above `f[0]`: the mean of two cells, plus a correction to fourth order where
/// `smooth`. Its differences pass a third of the noise power that the usual stencil does: noise from cell to
/// cell would stir the fluid, whose gradients would then cost particles.
HWY_INLINE Doubles on_face(const double* f, std::ptrdiff_t s, CellMask smooth) {
  const Doubles nearest = get(f) + get(f + s);
  const Doubles further = hn::MulSub(each(5), get(f - s) + get(f + 2 * s),
                                     hn::MulAdd(each(3), get(f - 2 * s) + get(f + 3 * s), nearest + nearest));
  return hn::MulAdd(hn::IfThenElseZero(smooth, further), each(1.0 / 24), nearest) * each(0.5);
}

/// The lower face's less the upper one's, where both are smooth.
HWY_INLINE Doubles net_inflow(const double* f, std::ptrdiff_t s) {
  return hn::MulAdd(each(17.0 / 48), get(f - s) - get(f + s),
                    hn::MulAdd(each(8.0 / 48), get(f - 2 * s) - get(f + 2 * s),
                               each(3.0 / 48) * (get(f + 3 * s) - get(f - 3 * s))));
}

constexpr double jump = 8;

/// For the lower face and the upper one: false if the pressure jumps within reach of that stencil, which
/// would then drain the cold side.
HWY_INLINE std::array<CellMask, 2> smooth_at(const double* pressure, std::ptrdiff_t s) {
  Doubles lowest = get(pressure - 2 * s);
  Doubles highest = lowest;
#pragma GCC unroll 4
  for (std::ptrdiff_t k = -1; k <= 2; ++k) {
    lowest = hn::Min(lowest, get(pressure + k * s));
    highest = hn::Max(highest, get(pressure + k * s));
  }
  const auto with = [&](Doubles last)
                        HWY_ATTR { return hn::Max(highest, last) < each(jump) * hn::Min(lowest, last); };
  return {with(get(pressure - 3 * s)), with(get(pressure + 3 * s))};
}

HWY_FLATTEN void closure_divergence(const Field& closure, const Field& primitive, Field& scratch,
                                    Field& rate) {
  const Grid& grid = primitive.grid();
  const auto s = components_of<closure_modes>(closure);
  const auto m = components_of<5>(primitive);
  const auto derived = components_of<5>(scratch);  // the energy's flux along each axis, σ_zz, and p
  const std::array<std::array<const double*, 4>, 3> flux{
      {{s[0], s[2], s[3], derived[0]}, {s[2], s[1], s[4], derived[1]}, {s[3], s[4], derived[3], derived[2]}}};
  const auto size = static_cast<std::ptrdiff_t>(grid.padded_size());
  Doubles lowest = each(HUGE_VAL);
  Doubles highest = each(0);
  for (std::ptrdiff_t next = 0; next < size; next += cell_lanes) {
    const CellMask mask = in_row(size, next);
    const auto set = [&](Doubles value, double* to) HWY_ATTR {
      next + cell_lanes <= size ? put(value, to + next) : put(value, mask, to + next);
    };
    set(hn::Neg(get(s[0] + next) + get(s[1] + next)), derived[3]);
    const Doubles pressure = get(m[0] + next) * get(m[4] + next);
    set(pressure, derived[4]);
    lowest = hn::IfThenElse(mask, hn::Min(lowest, pressure), lowest);
    highest = hn::IfThenElse(mask, hn::Max(highest, pressure), highest);
#pragma GCC unroll 3
    for (int a = 0; a < 3; ++a) {
      Doubles energy = get(s[5 + a] + next);
#pragma GCC unroll 3
      for (int b = 0; b < 3; ++b) energy = hn::MulAdd(get(flux[a][b] + next), get(m[1 + b] + next), energy);
      set(energy, derived[a]);
    }
  }

  const bool may_jump = !hn::AllTrue(dd, highest < each(jump) * hn::MinOfLanes(dd, lowest));
  Vec3 factors{};
  for (int a = 0; a < grid.dimensions(); ++a)
    factors[a] = resolves(grid.box(), a) ? 1 / grid.box().spacing(a) : 0;
  double* const out = rate[1];
  for_each_vector(grid, [&](std::ptrdiff_t at, CellMask mask) HWY_ATTR {
    std::array<Doubles, 4> sums{each(0), each(0), each(0), each(0)};
    for (int a = 0; a < 3; ++a) {
      if (factors[a] == 0) continue;
      const std::ptrdiff_t stride = grid.stride(a);
      std::array<Doubles, 4> inflow;
#pragma GCC unroll 4
      for (int c = 0; c < 4; ++c) inflow[c] = net_inflow(flux[a][c] + at, stride);
      if (HWY_UNLIKELY(may_jump)) {
        const auto [lower, upper] = smooth_at(derived[4] + at, stride);
        for (int c = 0; c < 4; ++c) {
          const double* f = flux[a][c] + at;
          inflow[c] = hn::IfThenElse(hn::And(lower, upper), inflow[c],
                                     on_face(f - stride, stride, lower) - on_face(f, stride, upper));
        }
      }
#pragma GCC unroll 4
      for (int c = 0; c < 4; ++c) sums[c] = hn::MulAdd(each(factors[a]), inflow[c], sums[c]);
    }
    put_all(sums, mask, out + at, size);
  });
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(closure_divergence);

void find_closure_rate(const Field& closure, const Field& primitive, Field& scratch, Field& rate) {
  HWY_DYNAMIC_DISPATCH(closure_divergence)(closure, primitive, scratch, rate);
}

}  // namespace devia
#endif
