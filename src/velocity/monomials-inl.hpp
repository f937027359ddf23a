// The monomials of a Basis, in SIMD. Included once for each instruction set.
#if defined(DEVIA_VELOCITY_MONOMIALS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_VELOCITY_MONOMIALS_INL
#undef DEVIA_VELOCITY_MONOMIALS_INL
#else
#define DEVIA_VELOCITY_MONOMIALS_INL
#endif

#include "particles/streams-inl.hpp"
#include "velocity/monomials.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

HWY_INLINE Floats taming(Floats c2, Floats inverse_kappa) {
  return all(1.0F) / hn::MulAdd(c2, inverse_kappa, all(1.0F));
}

/// The monomials of shapes[K] at one vector of velocities: each is a harmonic times a radial factor.
template <std::size_t K>
struct Monomials {
  static constexpr int max_l = shapes[K].max_l;
  static constexpr int radials = shapes[K].radial;
  static constexpr int harmonics = shapes[K].harmonics();

  /// `y` is the `taming`, which is slow to come, and so best found in a loop before.
  HWY_INLINE Monomials(const Floats3& c, Floats c2, Floats y, Floats factor) {
    radial[0] = factor;
    radial[1] = factor * c2;
#pragma GCC unroll 4
    for (int j = 2; j < radials; ++j) radial[j] = radial[j - 1] * (c2 * y);

    // Past degree 1 the recurrences run on y·c, which gives each harmonic its factor y^(l−1).
    const Floats3 slow{c[0] * y, c[1] * y, c[2] * y};
    const Floats slow2 = c2 * y * y;
    harmonic[0] = all(1.0F);
    harmonic[1] = c[2];
    harmonic[2] = c[0];
    harmonic[3] = c[1];
#pragma GCC unroll 8
    for (int l = 2; l <= max_l; ++l) {
      Floats* now = &harmonic[l * l];
      const Floats* last = &harmonic[(l - 1) * (l - 1)];
      const Floats* earlier = &harmonic[(l - 2) * (l - 2)];
#pragma GCC unroll 16
      for (int k = 0; k <= 2 * (l - 1); ++k) {  // Legendre's recurrence at fixed m
        const int m = (k + 1) / 2;
        now[k] = all((2.0 * l - 1) / (l - m)) * slow[2] * last[k];
        if (m < l - 1) {
          now[k] = hn::NegMulAdd(all((l + m - 1.0) / (l - m)), l == 2 ? c2 * y : slow2 * earlier[k], now[k]);
        }
      }
      const Floats cosine = last[2 * l - 3];  // m = l: the powers of x + iy
      const Floats sine = last[2 * l - 2];
      now[2 * l - 1] = hn::NegMulAdd(slow[1], sine, slow[0] * cosine);
      now[2 * l] = hn::MulAdd(slow[1], cosine, slow[0] * sine);
    }
  }

  std::array<Floats, harmonics> harmonic;
  std::array<Floats, radials> radial;
};

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
