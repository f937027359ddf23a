#include "devia/collisions/linear_landau.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "devia/collisions/landau_operator.hpp"
#include "velocity/monomials.hpp"

namespace devia {
namespace {

/// Bounds the basis at high speeds, where few particles would otherwise rule its moments.
constexpr double kappa = 6;

/// The radial functions of each l that are mass, energy or momentum.
constexpr int conserved_radials(int l) { return std::max(2 - l, 0); }

}  // namespace

LinearLandau::LinearLandau(Shape shape) : basis_(shape, kappa) {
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

double LinearLandau::response_time(int l, int n) const {
  return whole_[l].apply([](double rate) { return rate < -1e-9 ? -1 / rate : 0; })[n][n];
}

const std::vector<LinearLandau::Propagator>& LinearLandau::propagators(double tau) {
  // Rounding τ to 0.1 % lets cells share their matrices.
  constexpr unsigned dropped_bits = 43;
  constexpr std::size_t most_known = 8192;
  const std::uint64_t key = (std::bit_cast<std::uint64_t>(tau) + (std::uint64_t{1} << (dropped_bits - 1))) >> dropped_bits;
  if (last_ != nullptr && key == last_key_) return *last_;
  if (known_.size() > most_known) known_.clear();
  std::vector<Propagator>& entry = known_[key];
  const auto rounded = std::bit_cast<double>(key << dropped_bits);
  const double scatter = std::min(rounded, longest_scatter);
  for (auto l = static_cast<int>(entry.size()); l <= basis_.shape().max_l; ++l) {
    const int driven = std::min(conserved_radials(l), 1);
    entry.push_back({whole_[l].apply([&](double rate) { return std::exp(std::min(rate, 0.0) * rounded); }),
                     whole_[l].apply([&](double rate) { return phi1(std::min(rate, 0.0) * rounded); }),
                     test_[l].apply([&](double rate) { return std::exp(rate * scatter); }),
                     whole_[l].apply([&](double rate) { return phi2(std::min(rate, 0.0) * rounded); })[driven][driven]});
  }
  last_ = &entry;
  last_key_ = key;
  return entry;
}

void LinearLandau::relax(const Modes& particles, const LowMoments& carry, const LowMoments& drive, double tau,
                         Relaxation& result) {
  const std::vector<Propagator>& step = propagators(tau);
  Modes start;
  Modes end;
  Modes mean;
  Modes scattered;
  std::copy_n(particles.begin(), basis_.size(), start.begin());
  basis_.add_low(carry, start);
  for_each_harmonic(basis_.shape(), [&](int l, int h, auto radial) {
    const Propagator& p = step[l];
    const int first = h * radial;
    for (int i = 0; i < radial; ++i) {
      double sum_end = 0;
      double sum_mean = 0;
      double sum_scattered = 0;
      for (int j = 0; j < radial; ++j) {
        sum_end += p.end[i][j] * start[first + j];
        sum_scattered += p.scattered[i][j] * particles[first + j];
        if (i < 2) sum_mean += p.mean[i][j] * start[first + j];
      }
      end[first + i] = sum_end;
      mean[first + i] = sum_mean;
      scattered[first + i] = sum_scattered;
      result.source[first + i] = sum_end - sum_scattered;
    }
  });
  result.end = basis_.low(end);
  result.mean = basis_.low(mean);
  result.scattered = basis_.low(scattered);
  add_drive(drive, result);
}

void LinearLandau::add_drive(const LowMoments& drive, Relaxation& result) const {
  const int radial = basis_.shape().radial;
  for (int k = conserved_modes; k < conserved_modes + closure_modes; ++k) {
    const int n = k < 10 ? 0 : 1;
    const Propagator& p = (*last_)[2 - n];
    const int first = basis_.low_index(k) - n;
    for (int i = 0; i < radial; ++i) result.source[first + i] += p.mean[n][i] * drive[k];
    result.end[k] += p.mean[n][n] * drive[k];
    result.mean[k] += p.mean_of_drive * drive[k];
  }
}

}  // namespace devia
