#include "devia/collisions/self_collisions.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace devia {
namespace {

constexpr SpeedGrid speeds{280};

/// A function of the speed, with its first two derivatives.
struct Jet {
  double value, slope, bend;
};
using Profile = std::vector<Jet>;

/// From values on the grid, which behave as c^l at the origin. The last point has no weight to speak of.
Profile differentiate(const std::vector<double>& f, int l) {
  const double h = speeds.spacing();
  Profile profile(f.size() - 1);
  for (std::size_t i = 0; i < profile.size(); ++i) {
    const double below = i > 0 ? f[i - 1] : (l % 2 == 0 ? f[0] : -f[0]);
    profile[i] = {f[i], (f[i + 1] - below) / (2 * h), (f[i + 1] - 2 * f[i] + below) / (h * h)};
  }
  return profile;
}

/// ∫ M ψ c_<^inner / c_>^outer, over the speeds of the grid.
std::vector<double> shell_integral(const std::vector<double>& psi, int inner, int outer) {
  std::vector<double> result(speeds.points);
  double sum = 0;
  for (int i = 0; i < speeds.points; ++i) {
    sum += speeds.weight(i) * psi[i] * std::pow(speeds.speed(i), inner);
    result[i] = sum / std::pow(speeds.speed(i), outer);
  }
  sum = 0;
  for (int i = speeds.points - 1; i >= 0; --i) {
    result[i] += sum * std::pow(speeds.speed(i), inner);
    sum += speeds.weight(i) * psi[i] / std::pow(speeds.speed(i), outer);
  }
  return result;
}

/// One radial function ψ, and Rosenbluth's potentials G = |c| ∗ Mψ and H = 1/|c| ∗ Mψ.
struct Radial {
  Radial(const Basis& basis, int l, int n) : degree(l * (l + 1)) {
    std::vector<double> values(speeds.points);
    for (int i = 0; i < speeds.points; ++i) {
      values[i] = basis.radial(l, speeds.speed(i))[n];
      weighted.push_back(values[i] * speeds.weight(i));
    }
    psi = differentiate(values, l);
    std::vector<double> g = shell_integral(values, l + 2, l + 1);
    std::vector<double> h = shell_integral(values, l, l + 1);
    const std::vector<double> rest = shell_integral(values, l, l - 1);
    for (int i = 0; i < speeds.points; ++i) {
      g[i] = (g[i] / (2 * l + 3) - rest[i] / (2 * l - 1)) / (2 * l + 1);
      h[i] /= 2 * l + 1;
    }
    g_potential = differentiate(g, l);
    h_potential = differentiate(h, l);
  }

  double degree;  ///< l (l + 1)
  std::vector<double> weighted;
  Profile psi, g_potential, h_potential;
};

/// ⟨ψ, Q(field, test)⟩ = ∫ test (∇∇G : ∇∇ψ / 4 + ∇H · ∇ψ), over the mean of the three harmonics' product.
/// On the sphere, ∇Y·∇Y' counts as κ Y Y', and ∇∇Y : ∇∇Y' as κ (κ − 1) Y Y'.
double collide(const Radial& result, const Radial& field, const Radial& test) {
  const double kappa = (result.degree + field.degree - test.degree) / 2;
  double total = 0;
  for (std::size_t i = 0; i < result.psi.size(); ++i) {
    const double r = 1 / speeds.speed(static_cast<int>(i));
    const Jet& a = result.psi[i];
    const Jet& g = field.g_potential[i];
    const Jet& h = field.h_potential[i];
    const double mixed = 2 * kappa * (a.slope - a.value * r) * (g.slope - g.value * r);
    const double tangential = 2 * a.slope * g.slope -
                              r * (result.degree * a.value * g.slope + field.degree * a.slope * g.value) +
                              kappa * (kappa - 1) * a.value * g.value * r * r;
    total += test.weighted[i] * ((a.bend * g.bend + (mixed + tangential) * r * r) / 4 + a.slope * h.slope +
                                 kappa * a.value * h.value * r * r);
  }
  return total;
}

/// The real harmonics in the order of a Basis, at points where Fejér's rule is exact for a product of three.
struct Sphere {
  explicit Sphere(int max_l) : harmonics((max_l + 1UL) * (max_l + 1)) {
    const int side = 3 * max_l + 1;
    for (int i = 0; i < side; ++i) {
      const double theta = std::numbers::pi * (i + 0.5) / side;
      double weight = 1;
      for (int j = 1; 2 * j <= side; ++j) weight -= 2 * std::cos(2 * j * theta) / (4 * j * j - 1);
      weights.insert(weights.end(), side, weight / (side * side));
      for (int l = 0; l <= max_l; ++l) {
        for (int k = 0; k <= 2 * l; ++k) add_ring(l, k, theta, side);
      }
    }
  }

  void add_ring(int l, int k, double theta, int side) {
    const int m = (k + 1) / 2;
    const double polar = (m % 2 == 0 ? 1 : -1) * std::sqrt((m == 0 ? 4 : 8) * std::numbers::pi) *
                         std::sph_legendre(l, m, theta);
    for (int j = 0; j < side; ++j) {
      const double angle = 2 * std::numbers::pi * m * j / side;
      harmonics[l * l + k].push_back(polar * (k > 0 && k % 2 == 0 ? std::sin(angle) : std::cos(angle)));
    }
  }

  double mean(int a, int b, int c) const {
    double total = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      total += weights[i] * harmonics[a][i] * harmonics[b][i] * harmonics[c][i];
    return total;
  }

  std::vector<double> weights;
  std::vector<std::vector<double>> harmonics;
};

}  // namespace

SelfCollisions::SelfCollisions(const Basis& basis) : shape_(basis.shape()) {
  const int size = shape_.radial;
  const Sphere sphere(shape_.max_l);
  std::vector<Radial> radials;
  for (int k = 0; k < (shape_.max_l + 1) * size; ++k) radials.emplace_back(basis, k / size, k % size);

  const auto couple = [&](int l, int first, int second) {
    Coupling& coupling = couplings_.emplace_back();
    coupling.radial.resize(std::size_t{pitch} * size * size);
    for (int k = 0; k < size * size * size; ++k) {
      const Radial& result = radials[l * size + k % size];
      const Radial& a = radials[first * size + k / size / size];
      const Radial& b = radials[second * size + k / size % size];
      coupling.radial[k / size * pitch + k % size] =
          static_cast<float>(collide(result, a, b) + (first == second ? 0 : collide(result, b, a)));
    }
    for (int a = first * first; a < square(first + 1); ++a) {
      for (int b = second * second; b < square(second + 1); ++b) {
        for (int h = l * l; h < square(l + 1); ++h) {
          const double mean = sphere.mean(h, a, b);
          if (std::abs(mean) > 1e-9) coupling.triads.push_back({h, a, b, static_cast<float>(mean)});
        }
      }
    }
  };
  for (int first = 0; first <= shape_.max_l; ++first) {
    for (int second = 0; second <= first; ++second) {
      for (int l = first - second; l <= std::min(first + second, shape_.max_l); l += 2)
        couple(l, first, second);
    }
  }
}

}  // namespace devia
