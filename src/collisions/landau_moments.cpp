#include "devia/collisions/landau_moments.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "devia/collisions/landau_operator.hpp"
#include "velocity/monomials.hpp"

namespace devia {
namespace {

/// Bounds the basis at high speeds, where few particles would otherwise rule its moments. Low degrees need
/// less of it.
double kappa(Shape shape) { return shape.radial > 3 ? 14 : 60; }

/// The radial functions of each l that are mass, energy or momentum.
constexpr int conserved_radials(int l) { return std::max(2 - l, 0); }

}  // namespace

LandauMoments::LandauMoments(Shape shape) : basis_(shape, kappa(shape)) {
  for (int l = 0; l <= shape.max_l; ++l) {
    const SmallMatrix test = test_particle_matrix(basis_, l);
    SmallMatrix whole = field_particle_matrix(basis_, l);
    for (int i = 0; i < shape.radial; ++i) {
      for (int j = 0; j < shape.radial; ++j) {
        whole[i][j] = std::min(i, j) < conserved_radials(l) ? 0 : whole[i][j] + test[i][j];
      }
    }
    whole_.push_back(symmetric_eigensystem(whole, shape.radial));
    test_.push_back(symmetric_eigensystem(test, shape.radial));
  }
}

double LandauMoments::response_time(int l, int n) const {
  return whole_[l].apply([](double rate) { return rate < -1e-9 ? -1 / rate : 0; })[n][n];
}

const LandauMoments::Propagator& LandauMoments::propagator(double tau) {
  // Rounding τ lets cells share their matrices: to 0.1 %, or to 0.4 % in a basis that is itself less exact.
  const unsigned dropped_bits = basis_.shape().radial > 3 ? 43 : 45;
  constexpr std::size_t most_known = 8192;
  const std::uint64_t key =
      (std::bit_cast<std::uint64_t>(tau) + (std::uint64_t{1} << (dropped_bits - 1))) >> dropped_bits;
  if (known_.size() > most_known) known_.clear();
  Propagator& entry = known_[key];
  const auto rounded = std::bit_cast<double>(key << dropped_bits);
  const double scatter = std::min(rounded, longest_scatter);
  for (auto l = static_cast<int>(entry.first.size()); l <= basis_.shape().max_l; ++l) {
    const auto whole = [&](auto f) {
      return whole_[l].apply([&](double rate) { return f(std::min(rate, 0.0) * rounded); });
    };
    entry.exponential.push_back(whole([](double x) { return std::exp(x); }));
    entry.first.push_back(whole(phi1));
    entry.second.push_back(whole(phi2));
    entry.scattering.push_back(test_[l].apply([&](double rate) { return std::exp(rate * scatter); }));
  }
  return entry;
}

void LandauMoments::relax(const Modes& particles, const Step& step, Relaxation& result) {
  const Propagator& matrices = propagator(step.tau);
  const Shape shape = basis_.shape();
  const int size = basis_.size();
  Modes start;
  Modes mean;
  Modes scattered;
  Modes& end = result.source;
  std::copy_n(particles.begin(), size, start.begin());
  multiply_by_degree(shape, matrices.scattering.data(), particles, scattered);
  basis_.add_low(step.carry, start);
  multiply_by_degree(shape, matrices.exponential.data(), start, end);
  multiply_by_degree(shape, matrices.first.data(), start, mean);

  with_shape(shape, [&](auto known) {
    for (int k = conserved_modes; k < conserved_modes + closure_modes; ++k) {
      const int n = k < 10 ? 0 : 1;  // stress is l = 2, n = 0, and heat flux l = 1, n = 1
      const int first = basis_.low_index(k) - n;
      for (int i = 0; i < shapes[known].radial; ++i) {
        end[first + i] += matrices.first[2 - n][n][i] * step.drive[k];
        mean[first + i] += matrices.second[2 - n][n][i] * step.drive[k];
      }
    }
  });
  if (Modes source; quadratic_source(mean, step, source)) {
    const auto add = [&](const std::vector<SmallMatrix>& matrix, Modes& to) {
      multiply_by_degree(shape, matrix.data(), source, start);
      for (int k = 0; k < size; ++k) to[k] += start[k];
    };
    add(matrices.first, end);
    add(matrices.second, mean);
  }

  result.end = basis_.low(end);
  result.mean = basis_.low(mean);
  result.scattered = basis_.low(scattered);
  for (int k = 0; k < size; ++k) result.source[k] -= scattered[k];
}

/// Q(m, m) τ, unless it is negligible.
bool LandauMoments::quadratic_source(const Modes& mean, const Step& step, Modes& source) {
  const int size = basis_.size();
  Modes relative;
  for (int k = 0; k < size; ++k) relative[k] = mean[k] * (1 / step.density);
  for (int k = 0; k < conserved_modes; ++k) relative[basis_.low_index(k)] = 0;  // mere noise
  if (squared_length(relative, size) < square(step.linear_below)) {
    return false;
  }
  if (!self_) self_.emplace(basis_);
  self_->rate(relative, source);
  for (int k = 0; k < size; ++k) source[k] *= step.density * step.tau;
  for (int k = 0; k < conserved_modes; ++k) source[basis_.low_index(k)] = 0;
  return true;
}

}  // namespace devia
