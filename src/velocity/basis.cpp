#include "devia/velocity/basis.hpp"

#include <cmath>
#include <numbers>

#include "velocity/monomials.hpp"

namespace devia {
namespace {

/// What gives the kernels' solid harmonic (l, m) a mean square of 1 over the unit sphere.
double harmonic_norm(int l, int m) {
  double squared = (2 * l + 1) * (m == 0 ? 1 : 2);
  for (int k = l - m + 1; k <= l + m; ++k) squared /= k;
  for (int k = 1; k < 2 * m; k += 2) squared *= k * k;
  return std::sqrt(squared);
}

}  // namespace

double SpeedGrid::weight(int i) const {
  const double c2 = square(speed(i));
  return std::sqrt(2 / std::numbers::pi) * c2 * std::exp(-c2 / 2) * spacing();
}

Basis::Basis(Shape shape, double kappa) : shape_(shape), kappa_(kappa) {
  for (int l = 0; l <= shape.max_l; ++l) {
    from_monomials_[l] = orthonormalise(l);
    for (int k = 0; k < 25; ++k) transposed_[l][k / 5][k % 5] = from_monomials_[l][k % 5][k / 5];
    for (int k = 0; k <= 2 * l; ++k) harmonic_norm_[l * l + k] = harmonic_norm(l, (k + 1) / 2);
  }
  // The harmonics run 1; z, x, y; zz, xz, yz, xx − yy, xy.
  constexpr std::array<int, 13> harmonic{0, 2, 3, 1, 0, 7, 4, 8, 5, 6, 2, 3, 1};
  for (int k = 0; k < 13; ++k) low_index_[k] = harmonic[k] * shape.radial + (k == 4 || k >= 10 ? 1 : 0);
}

std::array<double, 5> Basis::monomials(int l, double speed) const {
  const double c2 = speed * speed;
  const double y = 1 / (1 + c2 / kappa_);
  std::array<double, 5> values{1};
  for (int k = 0; k < l; ++k) values[0] *= k == 0 ? speed : speed * y;
  for (int j = 1; j < shape_.radial; ++j) values[j] = values[j - 1] * (j == 1 ? c2 : c2 * y);
  return values;
}

/// Gram–Schmidt on the monomials of degree l.
SmallMatrix Basis::orthonormalise(int l) const {
  constexpr SpeedGrid grid{64};  // the integrands are smooth and even, so this is exact to round-off
  const int size = shape_.radial;
  SmallMatrix gram{};
  for (int i = 0; i < grid.points; ++i) {
    const auto values = monomials(l, grid.speed(i));
    const double weight = grid.weight(i);
    for (int j = 0; j < size * size; ++j)
      gram[j / size][j % size] += weight * values[j / size] * values[j % size];
  }
  const auto product = [&](const auto& a, const auto& b) {
    double total = 0;
    for (int j = 0; j < size * size; ++j) total += a[j / size] * gram[j / size][j % size] * b[j % size];
    return total;
  };
  SmallMatrix rows{};
  for (int n = 0; n < size; ++n) {
    auto& row = rows[n];
    row[n] = 1;
    if (n == 0 && l >= 2) row[1] = 1 / kappa_;  // cancels one y, which makes l = 2, n = 0 the stress
    for (int k = 0; k < n; ++k) {
      const double overlap = product(row, rows[k]);
      for (int j = 0; j < size; ++j) row[j] -= overlap * rows[k][j];
    }
    const double length = std::sqrt(product(row, row));
    for (double& entry : row) entry /= length;
  }
  return rows;
}

std::array<double, 5> Basis::radial(int l, double speed) const {
  const auto values = monomials(l, speed);
  std::array<double, 5> result{};
  for (int n = 0; n < shape_.radial; ++n) {
    for (int j = 0; j < shape_.radial; ++j) result[n] += from_monomials_[l][n][j] * values[j];
  }
  return result;
}

void Basis::measure(const Particles& particles, const Maxwellian& frame, double density, Modes& moments,
                    double cut) const {
  Modes sums;
  sum_monomials(*this, particles, frame, cut, sums);
  for_each_harmonic(shape_, [&](int /*l*/, int h, auto radial) {
    for (int j = 0; j < radial; ++j) sums[h * radial + j] *= density * harmonic_norm_[h];
  });
  multiply_by_degree(shape_, transposed_.data(), sums, moments);
}

void Basis::to_monomials(const Modes& modes, double scale, float* coefficients) const {
  Modes sums;
  multiply_by_degree(shape_, from_monomials_.data(), modes, sums);
  for_each_harmonic(shape_, [&](int /*l*/, int h, auto radial) {
    for (int j = 0; j < radial; ++j)
      coefficients[h * radial + j] = static_cast<float>(scale * harmonic_norm_[h] * sums[h * radial + j]);
  });
}

LowMoments Basis::low(const Modes& modes) const {
  LowMoments low;
  for (int k = 0; k < 13; ++k) low[k] = modes[low_index_[k]];
  return low;
}

void Basis::add_low(const LowMoments& low, Modes& modes) const {
  for (int k = 0; k < 13; ++k) modes[low_index_[k]] += low[k];
}

}  // namespace devia
