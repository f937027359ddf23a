// The stiff part of a step: collisions, the turn about B, and the constraints.
#if defined(DEVIA_HARMONICS_RELAXATION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_HARMONICS_RELAXATION_INL
#undef DEVIA_HARMONICS_RELAXATION_INL
#else
#define DEVIA_HARMONICS_RELAXATION_INL
#endif

#include "harmonics/band-inl.hpp"
#include "harmonics/sweep.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::harmonics::HWY_NAMESPACE {

/// An isotropic function of speed, and its first two derivatives.
struct Isotropic {
  explicit Isotropic(Columns& columns) : value(columns.take()), slope(columns.take()), bend(columns.take()) {}

  Real* value;
  Real* slope;
  Real* bend;
};

/// Advances ∂t f = (Q + i m ω_c) f + S over a step, for one degree and one order m about B:
///
///     μ (f⁺ − f)/Δt = (Q + i m ω_c) u + S,    u = θ f⁺ + (1 − θ) f.
///
/// At each speed, θ goes from ½ to 1 so that a decay is close to its exponential, and μ gives a turn its
/// exact angle. Neither changes a steady state. The field terms of Q take u from the round before.
///
/// The parts of a Number are in two columns side by side, that of cos mφ and that of sin mφ.
class Relaxation {
 public:
  Relaxation(const Sweep& sweep, Columns& columns)
      : sweep_(sweep),
        speeds_(sweep.basis.speeds),
        count_(speeds_.count),
        pitch_(columns.pitch()),
        band_(columns.take(band_width)),
        deflection_(columns.take()),
        scattering_(columns.take()),
        boldness_(columns.take()),
        inertia_(columns.take()),
        radial_(columns.take()),
        across_(columns.take()),
        known_(columns.take(2)),
        blend_(columns.take(2)),
        real_(count_, columns),
        complex_(count_, columns) {}

  /// Scattering off the isotropic part `b` of f, and off the ions.
  HWY_INLINE void scatter_off(const Real* b, Real electrons, Real ions, Real field_strength) {
    constexpr double upwinding = 0.5;  // a sawtooth decays at this share of the rate at which it is carried
    const int parity = sweep_.site == Site::corner ? 1 : 0;
    electrons_ = electrons;
    hessian(sweep_.basis.potentials[0], count_, b, radial_, across_);
    for (int i = 0; i < count_; ++i) {
      const double per_v = speeds_.inverse[i];
      const Real per_gap = each(1 / speeds_.gap[i]);
      const Real diffusion = electrons * hn::Max(radial_[i], each(0));
      const Real drift = electrons * hn::Max(across_[i], each(0)) * each(per_v);
      const Real carried = drift - each(2 * per_v) * diffusion + field_strength;
      const Real damping =
          hn::Max(each(upwinding) * carried - each(3) * diffusion * per_gap, each(0)) * per_gap;
      Real* row = band_ + std::ptrdiff_t{i} * band_width;
#pragma GCC unroll 16
      for (int k = 0; k < band_width; ++k) {
        row[k] = damping * each(speeds_.upwind[parity][i][k]) -
                 diffusion * each(speeds_.second[parity][i][k]) - drift * each(speeds_.first[parity][i][k]);
      }
      row[reach] = row[reach] - each(8 * std::numbers::pi) * electrons * b[i];
      deflection_[i] = drift * each(per_v / 2);
      scattering_[i] = deflection_[i] + ions * each(per_v * per_v * per_v);
    }
  }

  /// Prepares for a degree, and for `turn` = m ω_c.
  template <class Number>
  HWY_INLINE void prepare(int degree, Real turn) {
    degree_ = degree;
    const Real dt = each(sweep_.dt);
    const Real angle2 = turn * turn * dt * dt;
    const Real slow2 = hn::Min(angle2, each(1.4));
    const Real mu = each(1) - slow2 * (each(1.0 / 12) + slow2 * each(1.0 / 720));  // (α/2) cot(α/2)
    // A turn that the step cannot follow is averaged out, as if by collisions.
    const Real fast = hn::Min(angle2 * each(0.25), each(100));
    const Real blur = each(6) * (fast * fast) * (fast * fast);
    const Real per_dt = mu / dt;
    for (int i = 0; i < count_; ++i) {
      const Real z = blur + dt * (each(degree * (degree + 1)) * scattering_[i] + each(4) * deflection_[i]);
      const Real below = (z + each(4.5)) * z + each(15);
      boldness_[i] = each(2) * below / (below + (z + each(2.5)) * z);
      inertia_[i] = per_dt * boldness_[i];
    }
    work<Number>().band.factorise(band_, Diagonal<Number>{*this, each(degree * (degree + 1)), turn});
  }

  /// Any degree from 2 on. `b` is what the field terms act on.
  template <class Number>
  HWY_INLINE void advance(Real* f, const Real* source, const Isotropic& b) {
    for (int round = 0; round < sweep_.rounds; ++round) solve<Number>(round, f, source, b);
    finish<Number>(f);
  }

  /// The first degree, with the push that holds the current at zero. Returns its E.
  template <class Number>
  HWY_INLINE Number advance_without_current(Real* f, const Real* source, const Isotropic& b) {
    Number* response = work<Number>().responses;
    for (int i = 0; i < count_; ++i) response[i] = as<Number>(b.slope[i] * each(std::numbers::inv_sqrt3));
    work<Number>().band.solve(response);
    const Number per_current = inverse(moment(1, response));
    const Number lagging = lagging_moment<Number>(1, f);
    Number field = as<Number>(each(0));
    for (int round = 0; round < sweep_.rounds; ++round) {
      Number* u = solve<Number>(round, f, source, b);
      field = per_current * (lagging - moment(1, u));
      for (int i = 0; i < count_; ++i) u[i] = u[i] + field * response[i];
    }
    finish<Number>(f);
    return field;
  }

  /// The isotropic part, with the changes of density and temperature that leave all mass and energy to `m`.
  HWY_INLINE void advance_isotropic(Real* f, const Real* source, const Isotropic& m) {
    Real* denser = real_.responses;
    Real* hotter = denser + pitch_;
    for (int i = 0; i < count_; ++i) {
      denser[i] = m.value[i];
      hotter[i] = each(-3) * m.value[i] - each(speeds_.v[i]) * m.slope[i];
    }
    real_.band.solve(denser);
    real_.band.solve(hotter);
    const std::array<Real, 2> of_denser{moment(0, denser), moment(2, denser)};
    const std::array<Real, 2> of_hotter{moment(0, hotter), moment(2, hotter)};
    const std::array<Real, 2> lagging{lagging_moment<Real>(0, f), lagging_moment<Real>(2, f)};
    const Real scale = inverse(of_denser[0] * of_hotter[1] - of_denser[1] * of_hotter[0]);
    for (int round = 0; round < sweep_.rounds; ++round) {
      Real* u = solve<Real>(round, f, source, m);
      const Real mass = scale * (lagging[0] - moment(0, u));
      const Real energy = scale * (lagging[1] - moment(2, u));
      const Real densen = mass * of_hotter[1] - energy * of_hotter[0];
      const Real heat = energy * of_denser[0] - mass * of_denser[1];
      for (int i = 0; i < count_; ++i) u[i] = u[i] + densen * denser[i] + heat * hotter[i];
    }
    finish<Real>(f);
  }

 private:
  template <class Number>
  struct Work {
    Work(int speeds, Columns& columns)
        : band(speeds, columns), u(columns.take<Number>()), responses(columns.take<Number>(2)) {}

    Band<Number> band;
    Number* u;
    Number* responses;  ///< to the constraints' forces
  };

  template <class Number>
  struct Diagonal {
    HWY_INLINE Number operator()(int i) const {
      const Real rate = hn::MulAdd(eigenvalue, of.scattering_[i], of.inertia_[i]);
      if constexpr (parts<Number> == 1) {
        return rate;
      } else {
        return {rate, hn::Neg(turn)};
      }
    }

    const Relaxation& of;
    Real eigenvalue;
    Real turn;
  };

  template <class Number>
  HWY_INLINE Work<Number>& work() {
    if constexpr (parts<Number> == 1) {
      return real_;
    } else {
      return complex_;
    }
  }

  template <class Number>
  HWY_INLINE Number read(const Real* f) const {
    if constexpr (parts<Number> == 1) {
      return *f;
    } else {
      return {f[0], f[pitch_]};
    }
  }

  HWY_INLINE void write(Real x, Real* f) const { *f = x; }
  HWY_INLINE void write(const Complex& x, Real* f) const {
    f[0] = x.re;
    f[pitch_] = x.im;
  }

  /// ∫ v^power f⁺ dv is moment(u) − lagging_moment(f).
  template <class Number>
  HWY_INLINE Number moment(int power, const Number* u) const {
    Number sum = as<Number>(each(0));
    for (int i = 0; i < count_; ++i) sum = sum + each(speeds_.weights[power][i]) * boldness_[i] * u[i];
    return sum;
  }

  template <class Number>
  HWY_INLINE Number lagging_moment(int power, const Real* f) const {
    Number sum = as<Number>(each(0));
    for (int i = 0; i < count_; ++i)
      sum = sum + each(speeds_.weights[power][i]) * (boldness_[i] - each(1)) * read<Number>(f + i);
    return sum;
  }

  /// Returns u, before any constraint.
  template <class Number>
  HWY_INLINE Number* solve(int round, const Real* f, const Real* source, const Isotropic& b) {
    Number* u = work<Number>().u;
    for (int i = 0; round > 0 && i < count_; ++i) write(u[i], blend_ + i);
    for (std::ptrdiff_t at = 0; at < parts<Number> * pitch_; at += pitch_) {
      const Real* lagging = (round > 0 ? blend_ : f) + at;
      hessian(sweep_.basis.potentials[degree_], count_, lagging, radial_, across_);
      for (int i = 0; i < count_; ++i) {
        const Real field_terms = each(8 * std::numbers::pi) * b.value[i] * lagging[i] +
                                 b.bend[i] * radial_[i] + each(speeds_.inverse[i]) * b.slope[i] * across_[i];
        known_[at + i] = inertia_[i] * f[at + i] + source[at + i] + electrons_ * field_terms;
      }
    }
    for (int i = 0; i < count_; ++i) u[i] = read<Number>(known_ + i);
    work<Number>().band.solve(u);
    return u;
  }

  template <class Number>
  HWY_INLINE void finish(Real* f) {
    const Number* u = work<Number>().u;
    for (int i = 0; i < count_; ++i)
      write(u[i] + (boldness_[i] - each(1)) * (u[i] - read<Number>(f + i)), f + i);
  }

  Real electrons_;
  const Sweep& sweep_;
  const Speeds& speeds_;
  int count_;
  int degree_ = 0;
  std::ptrdiff_t pitch_;
  Real* band_;        ///< −Q, without its field terms and its part in l (l + 1)
  Real* deflection_;  ///< that part, by electrons
  Real* scattering_;  ///< and with the ions
  Real* boldness_;    ///< 1/θ
  Real* inertia_;     ///< μ/(θ Δt)
  Real* radial_;
  Real* across_;
  Real* known_;
  Real* blend_;
  Work<Real> real_;
  Work<Complex> complex_;
};

}  // namespace devia::harmonics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
