#include "fluid/kinetic_flux.hpp"

#include <numbers>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fluid/kinetic_flux.cpp"
#include <hwy/foreach_target.h>

#include "fluid/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// 1/x to a factor of two: a power of two, so that it scales without rounding.
HWY_INLINE Doubles rough_inverse(Doubles x) {
  const hn::RebindToUnsigned<decltype(dd)> bits;
  const auto exponent = hn::And(hn::BitCast(bits, x), hn::Set(bits, std::uint64_t{0x7FF} << 52U));
  return hn::BitCast(dd, hn::Set(bits, std::uint64_t{0x7FE} << 52U) - exponent);
}

/// The values at the lower and the upper face of f[2], by fifth-order WENO-Z (Borges et al. 2008). Wiggles
/// whose square is well below `ripple` count as smooth, so a small wave sees a linear scheme.
HWY_INLINE std::array<Doubles, 2> reconstruct(const Five& f, Doubles ripple) {
  const std::array<Doubles, 4> d{f[1] - f[0], f[2] - f[1], f[3] - f[2], f[4] - f[3]};
  const std::array<Doubles, 3> slope{each(3) * d[1] - d[0], d[1] + d[2], each(3) * d[2] - d[3]};
  const Doubles unit = rough_inverse(ripple);  // the weights go as f⁶, which would overflow in some units
  std::array<Doubles, 3> bend;
  std::array<Doubles, 3> rough;
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    bend[k] = d[k + 1] - d[k];
    rough[k] = unit * (each(13.0 / 3) * bend[k] * bend[k] + (slope[k] * slope[k] + ripple));
  }
  const Doubles contrast = hn::Abs(rough[0] - rough[2]);
  const Doubles lower = (rough[0] + contrast) * rough[1] * rough[2];
  const Doubles centred = each(6) * (rough[1] + contrast) * rough[0] * rough[2];
  const Doubles upper = (rough[2] + contrast) * rough[0] * rough[1];
  // Each face takes the centred parabola, and the weighted departures of the other two from it.
  const Doubles from_lower = lower * (bend[0] - bend[1]);
  const Doubles from_upper = upper * (bend[2] - bend[1]);
  const Doubles all_three = lower + centred + upper;
  return {
      f[2] - each(1.0 / 6) * (slope[1] + d[1] +
                              (each(3) * from_lower - each(2) * from_upper) / (all_three + each(2) * lower)),
      f[2] + each(1.0 / 6) * (slope[1] + d[2] +
                              (each(2) * from_lower - each(3) * from_upper) / (all_three + each(2) * upper))};
}

/// Component c of ρ, u and p in five cells around `at`.
HWY_INLINE Five stencil_of(const std::array<const double*, 5>& primitive, int c, std::ptrdiff_t at,
                           std::ptrdiff_t step) {
  Five f = get_all<5>(primitive[c] + at - 2 * step, step);
#pragma GCC unroll 5
  for (int k = 0; k < 5 && c == 4; ++k) f[k] *= get(primitive[0] + at + (k - 2) * step);
  return f;
}

/// Whether a face's ρ or p is near enough to the cell's for both to stay positive.
HWY_INLINE CellMask is_sound(Doubles face, Doubles centre) {
  return hn::Abs(face - centre) < each(0.8) * centre;
}

/// ρ, u and p on the lower and the upper face of the cells at `at`.
HWY_NOINLINE std::array<Five, 2> limited_states(const std::array<const double*, 5>& primitive,
                                                std::ptrdiff_t at, std::ptrdiff_t step) {
  const Doubles temperature = get(primitive[4] + at);
  Five centre;
  std::array<Five, 2> faces;
#pragma GCC unroll 5
  for (int c = 0; c < 5; ++c) {
    const Five f = stencil_of(primitive, c, at, step);
    centre[c] = f[2];
    const auto [lower, upper] = reconstruct(f, each(4e-6) * (c == 0 || c == 4 ? f[2] * f[2] : temperature));
    faces[0][c] = lower;
    faces[1][c] = upper;
  }
  // Next to a vacuum or a strong shock, fall back to first order, which keeps ρ and T positive.
#pragma GCC unroll 2
  for (int side = 0; side < 2; ++side) {
    Five& face = faces[side];
    const auto sound = hn::And(is_sound(face[0], centre[0]), is_sound(face[4], centre[4]));
#pragma GCC unroll 5
    for (int c = 0; c < 5; ++c) face[c] = hn::IfThenElse(sound, face[c], centre[c]);
  }
  return faces;
}

/// The same by the linear scheme of fifth order, at a third of the cost. Calls keep(c, lower, upper), and
/// returns where it serves: WENO departs from it by third differences, and these are under 2 % there.
template <class Keep>
HWY_INLINE CellMask linear_states(const std::array<const double*, 5>& primitive, std::ptrdiff_t at,
                                  std::ptrdiff_t step, Keep keep) {
  constexpr double smooth = 0.02;
  Doubles excess = each(-1);
  Doubles flow = each(0);
#pragma GCC unroll 5
  for (int c = 0; c < 5; ++c) {
    const Five f = stencil_of(primitive, c, at, step);
    const Doubles below = f[2] - f[1];
    const Doubles above = f[3] - f[2];
    const Doubles behind = hn::MulAdd(each(-3), below, f[3] - f[0]);
    const Doubles ahead = hn::MulAdd(each(-3), above, f[4] - f[1]);
    const auto change = [](Doubles own, Doubles other, Doubles near, Doubles far) HWY_ATTR {
      return hn::MulAdd(
          each(1.0 / 3), own,
          hn::MulAdd(each(1.0 / 6), other, hn::MulAdd(each(-1.0 / 20), near, each(-1.0 / 30) * far)));
    };
    const Doubles down = change(below, above, behind, ahead);
    const Doubles up = change(above, below, ahead, behind);
    keep(c, f[2] - down, f[2] + up);
    const Doubles third = hn::Max(hn::Abs(behind), hn::Abs(ahead));
    if (c == 0 || c == 4) {
      const Doubles steep = each(smooth / 0.8) * hn::Max(hn::Abs(down), hn::Abs(up));
      excess = hn::Max(excess, hn::NegMulAdd(each(smooth), f[2], hn::Max(third, steep)));
    } else {
      flow = hn::Max(flow, third);
    }
  }
  return hn::And(excess < each(0), flow * flow < each(smooth * smooth) * get(primitive[4] + at));
}

/// e^(−m²/2) and erf(m/√2), at a Mach number m. Their errors cancel between the two halves of one state.
HWY_INLINE std::array<Doubles, 2> tails_at(Doubles mach) {
  const Doubles m2 = mach * mach;
  const auto series = [m2](double a, double b, double c, double d) HWY_ATTR {
    return hn::MulAdd(hn::MulAdd(m2, each(d), each(c)), m2 * m2, hn::MulAdd(m2, each(b), each(a)));
  };
  constexpr double slope = std::numbers::sqrt2 * std::numbers::inv_sqrtpi;
  const std::array slow{series(1, -1.0 / 2, 1.0 / 8, -1.0 / 48),
                        mach * series(slope, -slope / 6, slope / 40, -slope / 336)};
  const CellMask fast = m2 > each(0.16);
  if (hn::AllFalse(dd, fast)) return slow;
  // The Gaussian is a limit's 128th power, and erf is from Abramowitz and Stegun 7.1.25.
  const Doubles size = hn::Min(hn::Abs(mach), each(16));
  Doubles gaussian = each(1) - each(0.5 / 128) * size * size;
#pragma GCC unroll 7
  for (int k = 0; k < 7; ++k) gaussian *= gaussian;
  const Doubles t = each(1) / (each(1) + each(0.47047 / std::numbers::sqrt2) * size);
  const Doubles erf =
      each(1) - gaussian * t * (each(0.3480242) + t * (each(-0.0958798) + t * each(0.7478556)));
  return {hn::IfThenElse(fast, gaussian, slow[0]), hn::IfThenElse(fast, hn::CopySign(erf, mach), slow[1])};
}

/// Adds the flux of the half of a Maxwellian that moves in `direction` (±1) along its first velocity.
/// Returns that half's share of the mass.
HWY_INLINE Doubles add_half_flux(const Five& state, Doubles per_impedance, double direction, Five& flux) {
  const auto& [density, normal, across, along, pressure] = state;
  const Doubles speed = pressure * per_impedance;
  const Doubles temperature = speed * speed;
  const auto [gaussian, erf] = tails_at(normal * density * per_impedance);
  const Doubles share = hn::MulAdd(each(0.5 * direction), erf, each(0.5));
  const Doubles effusion =
      each(direction * std::numbers::inv_sqrtpi / std::numbers::sqrt2) * speed * gaussian;
  const Doubles mass = density * (normal * share + effusion);
  const Doubles enthalpy =
      each(0.5) * (normal * normal + across * across + along * along) + each(2.5) * temperature;
  flux[0] += mass;
  flux[1] += normal * mass + pressure * share;
  flux[2] += across * mass;
  flux[3] += along * mass;
  flux[4] += enthalpy * mass - each(0.5) * pressure * effusion;
  return share;
}

/// The field's force is centred. In a drift the flux takes u from upwind, and the two then pump short plasma
/// waves faster than upwinding damps them, once a cell is wider than a Debye length. So there u is centred
/// too.
HWY_INLINE void centre_velocity(const Five& below, const Five& above, Doubles bias, double stiffness,
                                Five& flux) {
  Five mean;
  for (int c = 0; c < 5; ++c) mean[c] = each(0.5) * (below[c] + above[c]);
  const auto& [density, normal, across, along, pressure] = mean;
  const Doubles by_field = each(stiffness) * density * density;
  if (hn::AllFalse(dd, by_field > pressure)) return;
  const Doubles mass = hn::IfThenElseZero(by_field > pressure, each(1) - pressure / by_field) * bias *
                       hn::Min(below[0], above[0]) * (above[1] - below[1]);
  flux[0] += mass;
  for (int c = 1; c < 4; ++c) flux[c] += mass * mean[c];
  flux[4] += mass * (each(0.5) * (normal * normal + across * across + along * along) +
                     each(2.5) * pressure / density);
}

/// The five values of a row of cells or of faces, in a buffer.
class FiveRows {
 public:
  FiveRows(double* values, std::ptrdiff_t pitch) : values_(values), pitch_(pitch) {}

  double* operator[](int c) const { return values_ + c * pitch_; }
  HWY_INLINE Five at(std::ptrdiff_t i) const { return get_all<5>(values_ + i, pitch_); }
  HWY_INLINE void set(std::ptrdiff_t i, const Five& five) const {
#pragma GCC unroll 5
    for (int c = 0; c < 5; ++c) put(five[c], values_ + c * pitch_ + i);
  }
  FiveRows shifted() const { return {values_ + 1, pitch_}; }

 private:
  double* values_;
  std::ptrdiff_t pitch_;
};

/// The work along one axis, row by row. Each cell is reconstructed once and each flux is found once, so a row
/// hands both on to the next along the axis.
class Sweep {
 public:
  Sweep(const Field& primitive, const Field& potential, double stiffness, double weight, int axis,
        Field& rates)
      : axis_(axis),
        length_(primitive.grid().extent()[0]),
        pitch_(length_ + 2 + cell_lanes),
        stride_(primitive.grid().stride(axis)),
        stiffness_(stiffness * square(primitive.grid().box().spacing(axis))),
        factor_(weight / primitive.grid().box().spacing(axis)),
        phi_(potential[0]),
        buffer_(5 * pitch_ * (1 + 4 * (axis == 2 ? primitive.grid().extent()[1] : 1))) {
    const std::array<int, 5> order{0, 1 + axis, 1 + (axis + 1) % 3, 1 + (axis + 2) % 3, 4};
    for (int c = 0; c < 5; ++c) {
      primitive_[c] = primitive[order[c]];
      rates_[c] = rates[order[c]];
    }
    rates_[5] = rates[5];
  }

  /// The row at `first` is at `place` in the brick.
  void add_row(std::ptrdiff_t first, const Index3& place) {
    const FiveRows lower(buffer_.data(), pitch_);
    const auto kept = [&](int along, int kind) {
      return FiveRows(&buffer_[5 * pitch_ * (1 + 4 * (axis_ == 2 ? place[1] : 0) + 2 * kind + along % 2)],
                      pitch_);
    };
    if (axis_ == 0) {
      find_states(first - 1, length_ + 2, lower, kept(0, 0));
      find_fluxes(first - 1, length_ + 1, kept(0, 0), lower.shifted(), kept(0, 1));
      return add_rates(first, kept(0, 1), kept(0, 1).shifted());
    }
    const int here = place[axis_];
    if (here == 0) {
      find_states(first - stride_, length_, lower, kept(1, 0));
      find_states(first, length_, lower, kept(0, 0));
      find_fluxes(first - stride_, length_, kept(1, 0), lower, kept(0, 1));
    }
    find_states(first + stride_, length_, lower, kept(here + 1, 0));
    find_fluxes(first, length_, kept(here, 0), lower, kept(here + 1, 1));
    add_rates(first, kept(here, 1), kept(here + 1, 1));
  }

 private:
  HWY_NOINLINE void find_states(std::ptrdiff_t first, std::ptrdiff_t count, FiveRows lower,
                                FiveRows upper) const {
    const auto primitive = primitive_;
    for (std::ptrdiff_t i = 0, stride = stride_; i < count; i += cell_lanes) {
      const CellMask smooth =
          linear_states(primitive, first + i, stride, [&](int c, Doubles low, Doubles high) HWY_ATTR {
            put(low, lower[c] + i);
            put(high, upper[c] + i);
          });
      const CellMask rough = hn::AndNot(smooth, in_row(count, i));
      if (hn::AllFalse(dd, rough)) continue;
      const auto faces = limited_states(primitive_, first + i, stride);
      for (int c = 0; c < 5; ++c) {
        put(faces[0][c], rough, lower[c] + i);
        put(faces[1][c], rough, upper[c] + i);
      }
    }
  }

  /// Through the upper faces of the cells from `first` on.
  HWY_NOINLINE void find_fluxes(std::ptrdiff_t first, std::ptrdiff_t count, FiveRows below_faces,
                                FiveRows above_faces, FiveRows fluxes) const {
    // 1/√(ρp) is slow to come, so it has a loop of its own, and waits in the fluxes' place.
    for (std::ptrdiff_t i = 0; i < count; i += cell_lanes) {
      const auto per_impedance = [i](FiveRows faces) HWY_ATTR {
        return each(1) / hn::Sqrt(get(faces[0] + i) * get(faces[4] + i));
      };
      put(per_impedance(below_faces), fluxes[0] + i);
      put(per_impedance(above_faces), fluxes[1] + i);
    }
    for (std::ptrdiff_t i = 0, stride = stride_; i < count; i += cell_lanes) {
      Five total{each(0), each(0), each(0), each(0), each(0)};
      const Five below = below_faces.at(i);
      const Five above = above_faces.at(i);
      const Doubles upwards = add_half_flux(below, get(fluxes[0] + i), 1, total);
      const Doubles downwards = add_half_flux(above, get(fluxes[1] + i), -1, total);
      centre_velocity(below, above, each(0.5) * (upwards - downwards), stiffness_, total);
      const double* phi = phi_ + first + i;
      const Doubles near = get(phi) + get(phi + stride);
      const Doubles far = get(phi - stride) + get(phi + 2 * stride);
      total[4] -= total[0] * (each(7.0 / 12) * near - each(1.0 / 12) * far);
      fluxes.set(i, total);
    }
  }

  HWY_NOINLINE void add_rates(std::ptrdiff_t first, FiveRows lower, FiveRows upper) const {
    const auto rates = rates_;
    const Doubles factor = each(factor_);
    for (std::ptrdiff_t i = 0, end = length_, s = stride_; i < end; i += cell_lanes) {
      const double* phi = phi_ + first + i;
      const Five in = lower.at(i);
      const Five out = upper.at(i);
      std::array<Doubles, 6> gain;
#pragma GCC unroll 5
      for (int c = 0; c < 5; ++c) gain[c] = in[c] - out[c];
      gain[5] = gain[0] * get(phi);
      const Doubles rise = each(8) * (get(phi + s) - get(phi - s)) - (get(phi + 2 * s) - get(phi - 2 * s));
      gain[1] += get(primitive_[0] + first + i) * each(1.0 / 12) * rise;
      const CellMask mask = in_row(end, i);
#pragma GCC unroll 6
      for (int c = 0; c < 6; ++c) {
        double* rate = rates[c] + first + i;
        put(hn::MulAdd(factor, hn::IfThenElseZero(mask, gain[c]), get(rate)), rate);
      }
    }
  }

  int axis_;
  std::ptrdiff_t length_, pitch_, stride_;
  double stiffness_, factor_;
  const double* phi_;
  std::array<const double*, 5> primitive_{};  ///< the normal velocity comes first
  std::array<double*, 6> rates_{};
  std::vector<double> buffer_;
};

void sweep_rows(const Field& primitive, const Field& potential, double stiffness, double weight,
                Field& rates) {
  const Grid& grid = primitive.grid();
  std::vector<Sweep> sweeps;
  for (int a = 0; a < grid.dimensions(); ++a) {
    if (resolves(grid.box(), a)) sweeps.emplace_back(primitive, potential, stiffness, weight, a, rates);
  }
  Brick rows{{}, grid.extent()};
  rows.end[0] = 1;
  rows.for_each([&](const Index3& place) {
    for (Sweep& sweep : sweeps)
      sweep.add_row(grid.cells().front().at + place[1] * grid.stride(1) + place[2] * grid.stride(2), place);
  });
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(sweep_rows);

void add_euler_rates(const Field& primitive, const Field& potential, double stiffness, double weight,
                     Field& rates) {
  HWY_DYNAMIC_DISPATCH(sweep_rows)(primitive, potential, stiffness, weight, rates);
}

}  // namespace devia
#endif
