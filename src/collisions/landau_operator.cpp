#include "devia/collisions/landau_operator.hpp"

#include <cmath>
#include <numbers>

namespace devia {
namespace {

constexpr SpeedGrid grid{500};

}  // namespace

Diffusion maxwellian_diffusion(double speed) {
  const double c2 = speed * speed;
  const double peak = std::sqrt(2 / std::numbers::pi);
  if (speed < 0.01) return {peak * (1 - 0.3 * c2) / 6, peak * (1 - 0.1 * c2) / 6};
  const double potential = std::erf(speed / std::numbers::sqrt2) / speed;
  const double pull = (potential - peak * std::exp(-c2 / 2)) / c2;  // the mass inside |c|, over c³
  return {pull / 2, (potential - pull) / 4};
}

SmallMatrix test_particle_matrix(const Basis& basis, int l) {
  constexpr double h = 1e-4;
  const int size = basis.shape().radial;
  SmallMatrix matrix{};
  for (int i = 0; i < grid.points; ++i) {
    const double c = grid.speed(i);
    const double weight = grid.weight(i);
    const Diffusion d = maxwellian_diffusion(c);
    const auto value = basis.radial(l, c);
    const auto above = basis.radial(l, c + h);
    const auto below = basis.radial(l, c - h);
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b < size; ++b) {
        const double slopes = (above[a] - below[a]) * (above[b] - below[b]) / (4 * h * h);
        matrix[a][b] -=
            weight * (d.parallel * slopes + d.perpendicular * l * (l + 1) * value[a] * value[b] / (c * c));
      }
    }
  }
  return matrix;
}

// With Rosenbluth's potentials G and H of g, Q(g, M) = (M/4) (c² ∂²G/∂c² − 2H + 8π g). For one harmonic the
// first two terms are an integral over speeds with the kernel
//   (c_<^l / c_>^(l+1)) (α c_<² − β c_>² − 2) / (2l + 1).
SmallMatrix field_particle_matrix(const Basis& basis, int l) {
  const int size = basis.shape().radial;
  const double alpha = (l + 1.0) * (l + 2) / (2 * l + 3);
  const double beta = l * (l - 1.0) / (2 * l - 1);
  std::array<double, 5> inside{};     // ∫ c^l M ψ over lower speeds
  std::array<double, 5> inside_c2{};  // the same with another c²
  SmallMatrix matrix{};
  for (int i = 0; i < grid.points; ++i) {
    const double c = grid.speed(i);
    const double weight = grid.weight(i);
    const double power = std::pow(c, l);
    const auto value = basis.radial(l, c);
    for (int b = 0; b < size; ++b) {
      const double half_shell = weight * value[b] * power / 2;
      const double potentials =
          (alpha * (inside_c2[b] + half_shell * c * c) - (beta * c * c + 2) * (inside[b] + half_shell)) /
          (power * c * (2 * l + 1));
      const double half_local = weight * value[b] / (c * c * grid.spacing());  // 4π M ψ
      for (int a = 0; a < size; ++a) {
        const double term = weight * value[a] * (potentials + half_local) / 4;
        matrix[a][b] += term;
        matrix[b][a] += term;
      }
      inside[b] += 2 * half_shell;
      inside_c2[b] += 2 * half_shell * c * c;
    }
  }
  return matrix;
}

}  // namespace devia
