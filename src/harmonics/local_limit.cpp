#include "harmonics/local_limit.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "devia/core/vec3.hpp"
#include "harmonics/rosenbluth.hpp"

namespace devia::harmonics {
namespace {

constexpr double nodes_per_octave = 12;
constexpr double weakest_hall = 0x1p-14;  // below it, B does not change the flux across it

}  // namespace

double collision_time(double scattering, double temperature) {
  return 3 * temperature * std::sqrt(2 * std::numbers::pi * temperature) / scattering;
}

/// In a strong field the slowest electrons carry the flux across it, hence the fine scale.
LocalLimit::LocalLimit() : speeds_(28, 0.6, 7.5) {}

void LocalLimit::tabulate_electrons() {
  const int n = speeds_.count;
  const std::vector<Potential> potentials = potentials_of(speeds_, 1);
  electrons_.resize(static_cast<std::size_t>(n) * n);
  for (int i = 0; i < n; ++i) {
    const double v = speeds_.v[i];
    const double m = speeds_.maxwellian(i, 1);
    double* row = electrons_.data() + std::ptrdiff_t{i} * n;
    double along = 0;
    double sideways = 0;
    for (int j = 0; j < n; ++j) {
      along += potentials[0].radial(i, j) * speeds_.maxwellian(j, 1);
      sideways += potentials[0].across(i, j) * speeds_.maxwellian(j, 1) / 2;
      row[j] = m * ((v * v - 1) * potentials[1].radial(i, j) - potentials[1].across(i, j));
    }
    for (int j = speeds_.band_begin(i); j < speeds_.band_end(i); ++j) {
      const int k = j - i + Speeds::reach;
      row[j] += along * speeds_.second[1][i][k] + 2 * sideways / v * speeds_.first[1][i][k];
    }
    row[i] += 16 * std::numbers::pi * m - 2 * sideways / square(v);
  }
}

Conductivity LocalLimit::operator()(double charge, double hall) {
  if (electrons_.empty()) tabulate_electrons();
  const double along = std::exp(interpolate(charge, weakest_hall).first);
  const auto [across, around] = interpolate(charge, std::max(hall, weakest_hall));
  return {along, std::exp(across), std::exp(around) * std::min(1.0, hall / weakest_hall)};
}

/// (Q + i ω_c) f = v M [(v² − 5)/2 + e], where the force e holds the current at zero. The real part is along
/// ∇T, and the imaginary part along b × ∇T.
LocalLimit::Logarithms LocalLimit::solve(double charge, double hall) const {
  using Complex = std::complex<double>;
  const int n = speeds_.count;
  const double tau = collision_time(charge, 1);
  Eigen::MatrixXcd matrix(n, n);
  Eigen::MatrixXcd f(n, 2);
  for (int i = 0; i < n; ++i) {
    const double v = speeds_.v[i];
    for (int j = 0; j < n; ++j) matrix(i, j) = electrons_[i * n + j] / 4;
    matrix(i, i) += Complex(-charge / (2 * v * v * v), hall / tau);
    f(i, 1) = v * speeds_.maxwellian(i, 1);
    f(i, 0) = f(i, 1) * (v * v - 5) / 2.0;
  }
  f = matrix.partialPivLu().solve(f).eval();
  const auto moment = [&](int column, int power) {
    Complex sum = 0;
    for (int i = 0; i < n; ++i) sum += speeds_.weights[power][i] * f(i, column);
    return sum;
  };
  const Complex kappa = -(moment(0, 3) - moment(1, 3) * moment(0, 1) / moment(1, 1)) / (6 * tau);
  return {std::log(kappa.real()), std::log(kappa.imag())};
}

LocalLimit::Logarithms LocalLimit::interpolate(double charge, double hall) {
  const double x = nodes_per_octave * std::log2(std::clamp(charge, 1e-6, 1e9));
  const double y = nodes_per_octave * std::log2(std::min(hall, 1e12));
  Logarithms sum{};
  for (const double i : {std::floor(x), std::floor(x) + 1}) {
    for (const double j : {std::floor(y), std::floor(y) + 1}) {
      const double share = (1 - std::abs(x - i)) * (1 - std::abs(y - j));
      if (share == 0) continue;
      const auto [node, is_new] = lattice_.try_emplace({static_cast<int>(i), static_cast<int>(j)});
      if (is_new) node->second = solve(std::exp2(i / nodes_per_octave), std::exp2(j / nodes_per_octave));
      sum.first += share * node->second.first;
      sum.second += share * node->second.second;
    }
  }
  return sum;
}

}  // namespace devia::harmonics
