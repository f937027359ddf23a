#pragma once

#include <complex>
#include <functional>

#include "devia/velocity/basis.hpp"

namespace devia {

/// What a turn about an axis does to moments. With that axis as z, the harmonics of order m that go with
/// cos mφ and sin mφ form one complex number, which a turn by θ multiplies by e^(imθ).
class Gyration {
 public:
  static constexpr int max_l = 3;
  using Complex = std::complex<double>;

  /// The turn's direction is its axis, and its length is θ.
  void set(const Vec3& turn);
  double angle() const { return angle_; }

  /// Takes modes to the frame of the axis, and back.
  void align(Shape shape, Modes& modes) const { transform(shape, modes, false); }
  void restore(Shape shape, Modes& modes) const { transform(shape, modes, true); }

  /// Multiplies each order of each degree l by factor(l, mθ).
  LowMoments apply(const LowMoments& moments, const std::function<Complex(int, double)>& factor) const;

 private:
  void transform(Shape shape, Modes& modes, bool back) const;

  double angle_ = 0;
  Vec3 axis_{0, 0, 1};
  /// Row h gives harmonic h of the axis's frame from the harmonics of its degree. Unused while the axis is z.
  std::array<std::array<double, 2 * max_l + 1>, Shape{max_l, 1}.harmonics()> rows_{};
};

/// (e^z − 1)/z and (e^z − 1 − z)/z², beside e^z: as phi1 and phi2, for a decay with a turn.
struct Decay {
  Decay() = default;
  explicit Decay(std::complex<double> z);
  std::complex<double> exponential, first, second;
};

}  // namespace devia
