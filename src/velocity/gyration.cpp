#include "velocity/gyration.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace devia {
namespace {

constexpr Vec3 z_axis{0, 0, 1};

/// The real harmonics of a unit vector, with a mean square of 1, in the order of a Basis.
std::array<double, 16> harmonics(const Vec3& direction) {
  const auto [x, y, z] = direction;
  const double r3 = std::numbers::sqrt3;
  const double r15 = std::sqrt(15.0);
  const double r105 = std::sqrt(105.0);
  const double tilted = std::sqrt(21.0 / 8) * (5 * z * z - 1);
  const double flat = std::sqrt(35.0 / 8);
  // clang-format off
  return {1,
          r3 * z, r3 * x, r3 * y,
          std::sqrt(1.25) * (3 * z * z - 1), r15 * x * z, r15 * y * z, r15 / 2 * (x * x - y * y), r15 * x * y,
          std::sqrt(1.75) * z * (5 * z * z - 3), tilted * x, tilted * y, r105 / 2 * z * (x * x - y * y),
          r105 * x * y * z, flat * x * (x * x - 3 * y * y), flat * y * (3 * x * x - y * y)};
  // clang-format on
}

struct Node {
  Vec3 direction;
  std::array<double, 16> weighted;  ///< the harmonics there, times the node's weight
};

/// Gauss's four points in z, by seven around: exact for the product of two harmonics.
std::array<Node, 28> sphere_nodes() {
  std::array<Node, 28> nodes{};
  for (int k = 0; k < 28; ++k) {
    const double outer = k % 2 == 0 ? 1 : -1;
    const double z = (k % 4 < 2 ? 1 : -1) * std::sqrt((3 + outer * 2 * std::sqrt(1.2)) / 7);
    const double azimuth = 2 * std::numbers::pi * (k % 7) / 7;
    const double across = std::sqrt(1 - z * z);
    nodes[k].direction = {across * std::cos(azimuth), across * std::sin(azimuth), z};
    nodes[k].weighted = harmonics(nodes[k].direction);
    for (double& value : nodes[k].weighted) value *= (18 - outer * std::sqrt(30.0)) / (36 * 14);
  }
  return nodes;
}

}  // namespace

void Gyration::set(const Vec3& turn) {
  angle_ = std::hypot(turn[0], turn[1], turn[2]);
  const Vec3 axis = angle_ > 0 ? Vec3{turn[0] / angle_, turn[1] / angle_, turn[2] / angle_} : z_axis;
  if (axis == axis_) return;
  axis_ = axis;
  if (axis == z_axis) return;
  // A right-handed frame about the axis (Duff et al. 2017).
  const auto [x, y, z] = axis;
  const double sign = std::copysign(1.0, z);
  const double a = -1 / (sign + z);
  const Vec3 first{1 + sign * x * x * a, sign * x * y * a, -sign * x};
  const Vec3 second{x * y * a, sign + y * y * a, -y};

  static const std::array<Node, 28> nodes = sphere_nodes();
  rows_ = {};
  for (const auto& [direction, weighted] : nodes) {
    const auto seen = harmonics({dot(first, direction), dot(second, direction), dot(axis, direction)});
    for (int l = 1; l <= max_l; ++l) {
      for (int h = l * l; h < (l + 1) * (l + 1); ++h) {
        for (int k = 0; k <= 2 * l; ++k) rows_[h][k] += seen[h] * weighted[l * l + k];
      }
    }
  }
}

void Gyration::transform(Shape shape, Modes& modes, bool back) const {
  if (axis_ == z_axis) return;
  const int radial = shape.radial;
  for (int l = 1; l <= shape.max_l; ++l) {
    const int first = l * l;
    std::array<double, Shape{max_l, 5}.size()> sums{};
    for (int i = 0; i <= 2 * l; ++i) {
      for (int j = 0; j <= 2 * l; ++j) {
        const double entry = back ? rows_[first + j][i] : rows_[first + i][j];
        for (int n = 0; n < radial; ++n) sums[i * radial + n] += entry * modes[(first + j) * radial + n];
      }
    }
    std::copy_n(sums.begin(), (2 * l + 1) * radial, &modes[first * static_cast<std::size_t>(radial)]);
  }
}

LowMoments Gyration::apply(const LowMoments& moments,
                           const std::function<Complex(int, double)>& factor) const {
  static const Basis basis(shapes[0]);
  constexpr Shape shape = shapes[0];
  Modes modes;
  std::fill_n(modes.begin(), shape.size(), 0.0);
  basis.add_low(moments, modes);
  align(shape, modes);
  for (int l = 0; l <= shape.max_l; ++l) {
    for (int m = 0; m <= l; ++m) {
      const Complex gain = factor(l, m * angle_);
      for (int n = 0; n < shape.radial; ++n) {
        double& sine = modes[(l * l + 2 * m) * shape.radial + n];
        if (m == 0) {
          sine *= gain.real();
          continue;
        }
        double& cosine = modes[(l * l + 2 * m - 1) * shape.radial + n];
        const Complex product = gain * Complex(cosine, sine);
        cosine = product.real();
        sine = product.imag();
      }
    }
  }
  restore(shape, modes);
  return basis.low(modes);
}

Decay::Decay(std::complex<double> z) : exponential(z.imag() == 0 ? std::exp(z.real()) : std::exp(z)) {
  if (std::norm(z) < 1e-6) {
    second = 0.5 + z * (1.0 / 6 + z / 24.0);
    first = 1.0 + z * second;
  } else {
    const std::complex<double> inverse = std::conj(z) / std::norm(z);
    first = (exponential - 1.0) * inverse;
    second = (first - 1.0) * inverse;
  }
}

}  // namespace devia
