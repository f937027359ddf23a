// Harmonics about the direction of B, in which its turn is diagonal.
#if defined(DEVIA_HARMONICS_FRAME_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_HARMONICS_FRAME_INL
#undef DEVIA_HARMONICS_FRAME_INL
#else
#define DEVIA_HARMONICS_FRAME_INL
#endif

#include "harmonics/columns-inl.hpp"
#include "harmonics/directions.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::harmonics::HWY_NAMESPACE {

/// The rotation that takes B to the x axis: about x into the plane of x and y, and then about z.
class Frame {
 public:
  static constexpr int most_slots = 2 * 33 + 1;  // a scout has two degrees more than a deck may

  Frame(const Directions& directions, Columns& columns) : directions_(directions) {
    const std::ptrdiff_t slots = 2 * directions.degree + 1;
    matrix_ = columns.take(slots * slots / columns.pitch() + 1);
  }

  /// Returns |B|. Where there is none, the pole is z.
  HWY_INLINE Real aim(const std::array<Real, 3>& b) {
    const Real sideways = hn::Sqrt(b[1] * b[1] + b[2] * b[2]);
    const Real size = hn::Sqrt(b[0] * b[0] + sideways * sideways);
    about_x_ = undo(b[1], b[2], sideways);
    about_z_ = undo(b[0], sideways, size);
    return size;
  }

  /// Makes the matrix for one degree.
  HWY_INLINE void prepare(int l) {
    slots_ = 2 * l + 1;
    for (int from = 0; from < slots_; ++from) {
      Slots f;
      Slots other;
      for (int slot = 0; slot < slots_; ++slot) {
        f[slot] = each(slot == from ? 1 : 0);
        other[slot] = each(0);
      }
      turn(about_x_, f);
      for (const auto& entry : directions_.about_z[l])
        other[entry.to] = hn::MulAdd(each(entry.factor), f[entry.from], other[entry.to]);
      turn(about_z_, other);
      Real* column = matrix_ + std::ptrdiff_t{from} * slots_;
      for (int slot = 0; slot < slots_; ++slot) column[slot] = each(0);
      for (const auto& entry : directions_.about_z[l])
        column[entry.from] = hn::MulAdd(each(entry.factor), other[entry.to], column[entry.from]);
    }
  }

  /// What a slot about x gives to a slot about B, and so also the reverse.
  HWY_INLINE Real share(int about_x, int about_b) const { return matrix_[about_x * slots_ + about_b]; }

 private:
  using Slots = std::array<Real, most_slots>;

  /// e^(−iφ), for the angle φ of a point.
  static HWY_INLINE Complex undo(Real x, Real y, Real radius) {
    const auto has_angle = radius > each(0);
    return {hn::IfThenElseZero(has_angle, x / radius),
            hn::Neg(hn::IfThenElse(has_angle, y / radius, each(1)))};
  }

  HWY_INLINE void turn(const Complex& by, Slots& f) const {
    Complex power = by;
    for (int slot = 1; slot < slots_; slot += 2, power = power * by) {
      const Complex turned = power * Complex{f[slot], f[slot + 1]};
      f[slot] = turned.re;
      f[slot + 1] = turned.im;
    }
  }

  Complex about_x_{};
  Complex about_z_{};
  const Directions& directions_;
  Real* matrix_;
  int slots_ = 0;
};

}  // namespace devia::harmonics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
