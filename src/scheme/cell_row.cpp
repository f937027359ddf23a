#include "scheme/cell_row.hpp"

#include <cmath>

#include "devia/fluid/fluid.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scheme/cell_row.cpp"
#include <hwy/foreach_target.h>

#include "scheme/cell_row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

using Eight = std::array<Doubles, closure_modes>;

HWY_INLINE Doubles change_across(const double* f, std::ptrdiff_t s) {
  return hn::MulSub(each(8), get(f + s) - get(f - s), get(f + 2 * s) - get(f - 2 * s)) * each(1.0 / 12);
}

/// As `moments_of`, with these factors on the stress and on the heat flux.
HWY_INLINE Eight moments_of(const Eight& closure, Doubles stress, Doubles heat_flux) {
  const Doubles q = heat_flux * each(2 / std::sqrt(10.0));
  return {stress * (closure[0] - closure[1]) * each(0.5),
          stress * (closure[0] + closure[1]) * each(-3 / std::sqrt(12.0)),
          stress * closure[2],
          stress * closure[3],
          stress * closure[4],
          q * closure[5],
          q * closure[6],
          q * closure[7]};
}

HWY_FLATTEN void handed_lanes(const Field& primitive, const Field& rate, Field& earlier, bool extrapolates,
                              double dt, CellRow& row) {
  const std::ptrdiff_t pitch = pitch_of(primitive);
  for_each_vector(row, [&](std::ptrdiff_t i, std::ptrdiff_t at, CellMask mask) HWY_ATTR {
    const auto m = get_all<4>(primitive[1] + at, pitch);
    auto gain = get_all<4>(rate[1] + at, pitch);
    const auto before = get_all<4>(earlier[1] + at, pitch);
    put_all(gain, mask, earlier[1] + at, pitch);
#pragma GCC unroll 4
    for (int c = 0; c < 4; ++c) gain[c] += extrapolates ? gain[c] - before[c] : each(0);
    const Doubles slowness = each(1) / hn::Sqrt(m[3]);
    const Doubles factor = each(-dt) * slowness;
    const Doubles heating = gain[3] - (m[0] * gain[0] + m[1] * gain[1] + m[2] * gain[2]);
    put_columns({factor * gain[0], factor * gain[1], factor * gain[2],
                 factor * slowness * heating * each(std::sqrt(2.0 / 3))},
                row.handed, i);
  });
}

HWY_FLATTEN void drive_lanes(const Field& primitive, double time, CellRow& row) {
  const Grid& grid = primitive.grid();
  Vec3 factors{};
  for (int j = 0; j < grid.dimensions(); ++j) factors[j] = time / grid.box().spacing(j);
  for_each_vector(row, [&](std::ptrdiff_t i, std::ptrdiff_t at, CellMask /*mask*/) HWY_ATTR {
    const Doubles temperature = get(primitive[4] + at);
    std::array<std::array<Doubles, 3>, 4> slope;  // of u and T
#pragma GCC unroll 3
    for (int j = 0; j < 3; ++j) {
#pragma GCC unroll 4
      for (int c = 0; c < 4; ++c) {
        Doubles change = factors[j] == 0 ? each(0) : change_across(primitive[1 + c] + at, grid.stride(j));
        if (c == 3)
          change = hn::IfThenElseZero(hn::Abs(change) > each(temperature_round_off) * temperature, change);
        slope[c][j] = each(factors[j]) * change;
      }
    }
    const Doubles third = each(1.0 / 3) * (slope[0][0] + slope[1][1] + slope[2][2]);
    const Doubles density = get(primitive[0] + at);
    put_columns(moments_of({each(2) * (slope[0][0] - third), each(2) * (slope[1][1] - third),
                            slope[0][1] + slope[1][0], slope[0][2] + slope[2][0], slope[1][2] + slope[2][1],
                            slope[3][0], slope[3][1], slope[3][2]},
                           hn::Neg(density), each(-2.5) * density / hn::Sqrt(temperature)),
                row.drive, i);
  });
}

HWY_FLATTEN void tilt_lanes(const Field& emission, double factor, CellRow& row) {
  const std::ptrdiff_t pitch = pitch_of(emission);
  for (int a = 0; a < emission.grid().dimensions(); ++a) {
    const std::ptrdiff_t s = emission.grid().stride(a);
    for_each_vector(row, [&](std::ptrdiff_t i, std::ptrdiff_t at, CellMask /*mask*/) HWY_ATTR {
      Eight change = get_all<closure_modes>(emission[0] + at + s, pitch);
#pragma GCC unroll 8
      for (int c = 0; c < closure_modes; ++c) change[c] -= get(emission[0] + c * pitch + at - s);
      put_columns(moments_of(change, each(factor / 2), each(factor / 2)), row.tilts[a], i);
    });
  }
}

HWY_FLATTEN void kick_lanes(const Field& potential, double time, CellRow& row) {
  const Grid& grid = potential.grid();
  const hn::Rebind<float, decltype(dd)> narrow;
  for (int a = 0; a < grid.dimensions(); ++a) {
    const Doubles factor = each(time / grid.box().spacing(a));
    const std::ptrdiff_t s = grid.stride(a);
    const auto fill = [&](int term, auto value) HWY_ATTR {
      for_each_vector(row, [&](std::ptrdiff_t i, std::ptrdiff_t at, CellMask /*mask*/) HWY_ATTR {
        hn::StoreU(hn::DemoteTo(narrow, factor * value(potential[0] + at)), narrow, &row.kicks[a][term][i]);
      });
    };
    fill(0, [s](const double* phi) HWY_ATTR { return change_across(phi, s); });
    fill(1 + a, [s](const double* phi)
                    HWY_ATTR { return hn::NegMulAdd(each(2), get(phi), get(phi + s)) + get(phi - s); });
    for (int b = 0; b < grid.dimensions(); ++b) {
      if (b == a) continue;
      fill(1 + b, [s, t = grid.stride(b)](const double* phi) HWY_ATTR {
        return (get(phi + s + t) - get(phi + s - t) - get(phi + t - s) + get(phi - s - t)) * each(0.25);
      });
    }
  }
}

HWY_FLATTEN void closure_lanes(const CellRow& row, const CellRow::Closing& moments, const Field* primitive,
                               Field& closure) {
  for_each_vector(row, [&](std::ptrdiff_t i, std::ptrdiff_t at, CellMask mask) HWY_ATTR {
    const Eight m = get_columns(moments, i);
    const Doubles t = primitive != nullptr ? get((*primitive)[4] + at) : each(1);
    const Doubles half_zz = m[1] * each(std::sqrt(12.0) / 6);
    const Doubles q = t * hn::Sqrt(t) * each(std::sqrt(10.0) / 2);
    put_all(Eight{t * (m[0] - half_zz), hn::Neg(t) * (m[0] + half_zz), t * m[2], t * m[3], t * m[4], q * m[5],
                  q * m[6], q * m[7]},
            mask, closure[0] + at, pitch_of(closure));
  });
}

HWY_FLATTEN void write_carry_lanes(const CellRow& row, Field& carry) {
  for_each_vector(row, [&](std::ptrdiff_t i, std::ptrdiff_t at, CellMask mask) HWY_ATTR {
    put_all(get_columns(row.carry, i), mask, carry[0] + at, pitch_of(carry));
  });
}

HWY_FLATTEN void coast_lanes(Field& carry, CellRow& row) {
  const std::ptrdiff_t pitch = pitch_of(carry);
  for_each_vector(row, [&](std::ptrdiff_t i, std::ptrdiff_t at, CellMask mask) HWY_ATTR {
    auto owed = get_columns(row.handed, i);
#pragma GCC unroll 4
    for (int c = 0; c < 4; ++c) owed[c] += get(carry[1] + c * pitch + at);
    put_all(owed, mask, carry[1] + at, pitch);
    put_columns(get_all<closure_modes>(carry[conserved_modes] + at, pitch), row.mean, i);
  });
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(handed_lanes);
HWY_EXPORT(drive_lanes);
HWY_EXPORT(tilt_lanes);
HWY_EXPORT(kick_lanes);
HWY_EXPORT(closure_lanes);
HWY_EXPORT(write_carry_lanes);
HWY_EXPORT(coast_lanes);

void find_handed(const Field& primitive, const Field& rate, Field& earlier, bool extrapolates, double dt,
                 CellRow& row) {
  HWY_DYNAMIC_DISPATCH(handed_lanes)(primitive, rate, earlier, extrapolates, dt, row);
}

void find_drive(const Field& primitive, double time, CellRow& row) {
  HWY_DYNAMIC_DISPATCH(drive_lanes)(primitive, time, row);
}

void find_tilts(const Field& emission, double factor, CellRow& row) {
  HWY_DYNAMIC_DISPATCH(tilt_lanes)(emission, factor, row);
}

void find_kicks(const Field& potential, double time, CellRow& row) {
  HWY_DYNAMIC_DISPATCH(kick_lanes)(potential, time, row);
}

void write_closure(const CellRow& row, const CellRow::Closing& moments, const Field* primitive,
                   Field& closure) {
  HWY_DYNAMIC_DISPATCH(closure_lanes)(row, moments, primitive, closure);
}

void write_carry(const CellRow& row, Field& carry) { HWY_DYNAMIC_DISPATCH(write_carry_lanes)(row, carry); }

void coast_on_grid(Field& carry, CellRow& row) { HWY_DYNAMIC_DISPATCH(coast_lanes)(carry, row); }

}  // namespace devia
#endif
