#include "fluid/kinetic_flux.hpp"

#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fluid/kinetic_flux.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

constexpr hn::ScalableTag<double> dd;
using Doubles = hn::Vec<decltype(dd)>;
using Five = std::array<Doubles, 5>;

HWY_INLINE Doubles each(double value) { return hn::Set(dd, value); }

/// 1/x to a factor of two: a power of two, so that it scales without rounding.
HWY_INLINE Doubles rough_inverse(Doubles x) {
  const hn::RebindToUnsigned<decltype(dd)> bits;
  const auto exponent = hn::And(hn::BitCast(bits, x), hn::Set(bits, std::uint64_t{0x7FF} << 52U));
  return hn::BitCast(dd, hn::Set(bits, std::uint64_t{0x7FE} << 52U) - exponent);
}

/// The value at the face between f[2] and f[3], by fifth-order WENO-Z (Borges et al. 2008). Wiggles whose
/// square is well below `ripple` count as smooth, so a small wave sees a linear scheme.
HWY_INLINE Doubles reconstruct(const Five& f, Doubles ripple) {
  const std::array<Doubles, 4> d{f[1] - f[0], f[2] - f[1], f[3] - f[2], f[4] - f[3]};
  const std::array<Doubles, 3> slope{each(3) * d[1] - d[0], d[1] + d[2], each(3) * d[2] - d[3]};
  const Doubles unit = rough_inverse(ripple);  // the weights go as f⁶, which would overflow in some units
  std::array<Doubles, 3> rough;
  for (int k = 0; k < 3; ++k) {
    const Doubles bend = d[k + 1] - d[k];
    rough[k] = unit * (each(13.0 / 3) * bend * bend + (slope[k] * slope[k] + ripple));
  }
  const Doubles contrast = hn::Abs(rough[0] - rough[2]);
  const Doubles behind = (rough[0] + contrast) * rough[1] * rough[2];
  const Doubles centred = each(6) * (rough[1] + contrast) * rough[0] * rough[2];
  const Doubles ahead = each(3) * (rough[2] + contrast) * rough[0] * rough[1];
  return f[2] + (behind * (each(5) * d[1] - each(2) * d[0]) + centred * (d[1] + each(2) * d[2]) +
                 ahead * (each(4) * d[2] - d[3])) /
                    (each(6) * (behind + centred + ahead));
}

/// ρ, u and p on the face of the cells at `at` that lies towards `at + step`.
HWY_INLINE Five face_state(const std::array<const double*, 5>& primitive, std::ptrdiff_t at,
                           std::ptrdiff_t step) {
  const Doubles temperature = hn::LoadU(dd, primitive[4] + at);
  Five density;
  Five centre;
  Five face;
#pragma GCC unroll 5
  for (int c = 0; c < 5; ++c) {
    Five f;
#pragma GCC unroll 5
    for (int k = 0; k < 5; ++k) {
      f[k] = hn::LoadU(dd, primitive[c] + at + (k - 2) * step);
      if (c == 0) density[k] = f[k];
      if (c == 4) f[k] *= density[k];
    }
    centre[c] = f[2];
    face[c] = reconstruct(f, each(4e-6) * (c == 0 || c == 4 ? f[2] * f[2] : temperature));
  }
  // Next to a vacuum or a strong shock, fall back to first order, which keeps ρ and T positive.
  const auto sound = hn::And(hn::Abs(face[0] - centre[0]) < each(0.8) * centre[0],
                             hn::Abs(face[4] - centre[4]) < each(0.8) * centre[4]);
  for (int c = 0; c < 5; ++c) face[c] = hn::IfThenElse(sound, face[c], centre[c]);
  return face;
}

/// Adds the flux of the half of a Maxwellian that moves in `direction` (±1) along its first velocity.
/// Returns that half's share of the mass.
HWY_INLINE Doubles add_half_flux(const Five& state, double direction, Five& flux) {
  const auto& [density, normal, across, along, pressure] = state;
  const Doubles temperature = pressure / density;
  const Doubles speed = hn::Sqrt(temperature);
  const Doubles mach = hn::Min(hn::Abs(normal) / speed, each(30));
  const Doubles gaussian = hn::Exp(dd, each(-0.5) * mach * mach);
  // Abramowitz and Stegun 7.1.25. Its error cancels between the two halves of one state.
  const Doubles t = each(1) / (each(1) + each(0.47047 / std::numbers::sqrt2) * mach);
  const Doubles erf =
      each(1) - gaussian * t * (each(0.3480242) + t * (each(-0.0958798) + t * each(0.7478556)));
  const Doubles share = each(0.5) + each(0.5 * direction) * hn::CopySign(erf, normal);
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

void flux_along(const Field& primitive, const Field& potential, double stiffness, int axis, Field& flux) {
  const Grid& grid = primitive.grid();
  const std::ptrdiff_t stride = grid.stride(axis);
  const std::array<int, 5> order{0, 1 + axis, 1 + (axis + 1) % 3, 1 + (axis + 2) % 3, 4};
  std::array<const double*, 5> in{};
  std::array<double*, 5> out{};
  for (int c = 0; c < 5; ++c) {
    in[c] = primitive[order[c]];
    out[c] = flux[order[c]];
  }
  Index3 faces = grid.extent();
  ++faces[axis];
  for (int row = 0; row < faces[1] * faces[2]; ++row) {
    const std::ptrdiff_t first =
        grid.cells().front().at - stride + row % faces[1] * grid.stride(1) + row / faces[1] * grid.stride(2);
    for (std::ptrdiff_t at = first; at < first + faces[0]; at += static_cast<std::ptrdiff_t>(hn::Lanes(dd))) {
      Five total{each(0), each(0), each(0), each(0), each(0)};
      const Five below = face_state(in, at, stride);
      const Five above = face_state(in, at + stride, -stride);
      const Doubles upwards = add_half_flux(below, 1, total);
      const Doubles downwards = add_half_flux(above, -1, total);
      centre_velocity(below, above, each(0.5) * (upwards - downwards),
                      stiffness * square(grid.box().spacing(axis)), total);
      const double* phi = potential[0] + at;
      const Doubles near = hn::LoadU(dd, phi) + hn::LoadU(dd, phi + stride);
      const Doubles far = hn::LoadU(dd, phi - stride) + hn::LoadU(dd, phi + 2 * stride);
      total[4] -= total[0] * (each(7.0 / 12) * near - each(1.0 / 12) * far);
      const auto in_row =
          hn::FirstN(dd, HWY_MIN(static_cast<std::size_t>(first + faces[0] - at), hn::Lanes(dd)));
      for (int c = 0; c < 5; ++c) hn::BlendedStore(total[c], in_row, dd, out[c] + at);
    }
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(flux_along);

void kinetic_flux(const Field& primitive, const Field& potential, double stiffness, int axis, Field& flux) {
  HWY_DYNAMIC_DISPATCH(flux_along)(primitive, potential, stiffness, axis, flux);
}

}  // namespace devia
#endif
