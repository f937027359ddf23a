#include "collisions/transport_moments.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "devia/collisions/landau_operator.hpp"

namespace devia {
namespace {

/// Q(m, m) is explicit, and comes from a series in |m|/ρ. It fades out beyond this.
constexpr double largest_departure = 1;

/// ⟨ψ_lmn, Q_ions(M ψ_lmn')⟩ for Z n_b = ρ.
SmallMatrix ion_matrix(const Basis& basis, int l) {
  constexpr SpeedGrid grid{500};
  SmallMatrix matrix{};
  for (int i = 0; i < grid.points; ++i) {
    const double c = grid.speed(i);
    const double weight = grid.weight(i) * l * (l + 1) / (4 * c * c * c);
    const auto value = basis.radial(l, c);
    for (std::size_t a = 0; a < value.size(); ++a) {
      for (std::size_t b = 0; b < value.size(); ++b) matrix[a][b] -= weight * value[a] * value[b];
    }
  }
  return matrix;
}

SmallMatrix sum_of(SmallMatrix matrix, double factor, const SmallMatrix& other) {
  for (std::size_t a = 0; a < matrix.size(); ++a) {
    for (std::size_t b = 0; b < matrix.size(); ++b) matrix[a][b] += factor * other[a][b];
  }
  return matrix;
}

/// Clears the first `count` rows and columns.
SmallMatrix without_first(int count, SmallMatrix matrix) {
  for (int a = 0; a < count; ++a) {
    matrix[a] = {};
    for (auto& row : matrix) row[a] = 0;
  }
  return matrix;
}

using Systems = std::array<const Eigensystem*, Gyration::max_l + 1>;

/// Solves dm/dτ = (L + i m θ/τ) m + s/τ over τ, for modes in the frame of the turn.
template <int Radial>
class Solution {
 public:
  Solution(int max_l, const Systems& systems, double tau, double angle) : max_l_(max_l), systems_(systems) {
    for (int l = 0; l <= max_l; ++l) {
      for (int k = 0; k < Radial; ++k) {
        const double exponent = std::min(systems[l]->values[k], 0.0) * tau;
        for (int m = 0; m <= l; ++m)
          decays_[l][m][k] = m > 0 && angle == 0 ? decays_[l][0][k] : Decay({exponent, m * angle});
      }
    }
  }

  /// Adds what `start` and the steady `source` leave at the end, and in the mean. Each may be absent.
  void add(const Modes* start, const Modes* source, Modes& end, Modes* mean) const {
    for (int l = 0; l <= max_l_; ++l) {
      for (int m = 0; m <= l; ++m) {
        const Ring from = read(start, l, m);
        const Ring fed = read(source, l, m);
        Ring ring;
        for (int k = 0; k < Radial; ++k)
          ring[k] = decays_[l][m][k].exponential * from[k] + decays_[l][m][k].first * fed[k];
        write(ring, l, m, end);
        if (mean == nullptr) continue;
        for (int k = 0; k < Radial; ++k)
          ring[k] = decays_[l][m][k].first * from[k] + decays_[l][m][k].second * fed[k];
        write(ring, l, m, *mean);
      }
    }
  }

 private:
  /// The amplitudes of the eigenvectors in one order.
  using Ring = std::array<std::complex<double>, Radial>;

  Ring read(const Modes* modes, int l, int m) const {
    Ring ring{};
    if (modes == nullptr) return ring;
    const int cosine = (l * l + std::max(2 * m - 1, 0)) * Radial;
    for (int n = 0; n < Radial; ++n) {
      const std::complex<double> value((*modes)[cosine + n], m == 0 ? 0 : (*modes)[cosine + Radial + n]);
      for (int k = 0; k < Radial; ++k) ring[k] += systems_[l]->vectors[k][n] * value;
    }
    return ring;
  }

  void write(const Ring& ring, int l, int m, Modes& modes) const {
    const int cosine = (l * l + std::max(2 * m - 1, 0)) * Radial;
    for (int n = 0; n < Radial; ++n) {
      std::complex<double> value;
      for (int k = 0; k < Radial; ++k) value += systems_[l]->vectors[k][n] * ring[k];
      modes[cosine + n] += value.real();
      if (m > 0) modes[cosine + Radial + n] += value.imag();
    }
  }

  int max_l_;
  Systems systems_;
  std::array<std::array<std::array<Decay, Radial>, Gyration::max_l + 1>, Gyration::max_l + 1> decays_;
};

}  // namespace

TransportMoments::TransportMoments(Shape shape, double kappa) : basis_(shape, kappa) {
  for (int l = 0; l <= shape.max_l; ++l) {
    test_.push_back(test_particle_matrix(basis_, l));
    whole_.push_back(without_first(2 - l, sum_of(test_.back(), 1, field_particle_matrix(basis_, l))));
    ions_.push_back(ion_matrix(basis_, l));
  }
  deflection_ = symmetric_eigensystem(ions_[1], shape.radial);
}

Vec3 TransportMoments::deflected(const Modes& modes, double ion_time) const {
  const auto row = deflection_.apply([&](double rate) { return std::expm1(rate * ion_time); })[0];
  Vec3 change{};
  for (int a = 0; a < 3; ++a) {
    for (int n = 0; n < basis_.shape().radial; ++n) change[a] += row[n] * modes[basis_.low_index(1 + a) + n];
  }
  return change;
}

const TransportMoments::Operators& TransportMoments::operators(double ions) {
  constexpr unsigned dropped_bits = 43;  // rounding to 0.1 % lets cells share their matrices
  constexpr std::size_t most_known = 8192;
  const std::uint64_t key =
      (std::bit_cast<std::uint64_t>(ions) + (std::uint64_t{1} << (dropped_bits - 1))) >> dropped_bits;
  if (const auto known = known_.find(key); known != known_.end()) return known->second;
  if (known_.size() > most_known) known_.clear();
  Operators& made = known_[key];
  made.ions = std::bit_cast<double>(key << dropped_bits);
  const int radial = basis_.shape().radial;
  for (int l = 0; l <= basis_.shape().max_l; ++l) {
    const SmallMatrix whole = sum_of(whole_[l], made.ions, ions_[l]);
    made.whole[l] = symmetric_eigensystem(whole, radial);
    made.test[l] = symmetric_eigensystem(sum_of(test_[l], made.ions, ions_[l]), radial);
    if (l == 1) made.held = symmetric_eigensystem(without_first(1, whole), radial);
  }
  return made;
}

std::array<double, 2> TransportMoments::response_times(double ions) {
  const Operators& known = operators(ions);
  const auto inverse = [&](double rate) { return rate < -1e-9 * (1 + ions) ? -1 / rate : 0; };
  return {known.whole[2].apply(inverse)[0][0], known.held.apply(inverse)[1][1]};
}

Vec3 TransportMoments::relax(const Modes& particles, const Step& step, const Gyration& turn,
                             Relaxation& result) {
  const Operators& known = operators(step.ions);
  const Shape shape = basis_.shape();
  const int size = shape.size();
  const auto& friction_row = ions_[1][0];
  const double ion_time = known.ions * step.tau;
  Modes old;
  Modes start;
  Modes source;
  Modes mean;
  Modes scattered;
  Modes& end = result.source;
  for (Modes* modes : {&old, &start}) std::copy_n(particles.begin(), size, modes->begin());
  for (Modes* modes : {&source, &end, &mean, &scattered}) std::fill_n(modes->begin(), size, 0.0);
  basis_.add_low(step.carry, start);
  basis_.add_low(step.drive, source);
  const LowMoments first = basis_.low(start);
  for (int a = 0; a < 3; ++a) {
    const int at = basis_.low_index(1 + a);
    start[at] = step.impulse ? step.momentum[a] : 0;
    if (step.impulse) source[at] = (*step.impulse)[a];
    for (int n = 1; n < shape.radial && !step.impulse; ++n)
      source[at + n] += ion_time * friction_row[n] * step.momentum[a];
  }

  Systems whole{};
  Systems test{};
  for (int l = 0; l <= shape.max_l; ++l) {
    whole[l] = l == 1 && !step.impulse ? &known.held : &known.whole[l];
    test[l] = &known.test[l];
  }
  for (Modes* modes : {&old, &start, &source}) turn.align(shape, *modes);
  const auto solve = [&](auto radial) {
    using Linear = Solution<radial>;
    if (step.scattering)
      Linear(shape.max_l, test, *step.scattering, turn.angle()).add(&old, nullptr, scattered, nullptr);
    const Linear linear(shape.max_l, whole, step.tau, turn.angle());
    linear.add(&start, &source, end, &mean);
    if (quadratic_source(mean, step, source)) linear.add(nullptr, &source, end, &mean);
  };
  if (shape.radial == 3) {
    solve(std::integral_constant<int, 3>{});
  } else {
    solve(std::integral_constant<int, 5>{});
  }
  for (Modes* modes : {&end, &mean, &scattered}) turn.restore(shape, *modes);

  Vec3 friction{};
  for (int a = 0; a < 3; ++a) {
    const int at = basis_.low_index(1 + a);
    if (!step.impulse) mean[at] = step.momentum[a];
    for (int n = 0; n < shape.radial; ++n) friction[a] += ion_time * friction_row[n] * mean[at + n];
  }
  for (int k = 0; k < conserved_modes; ++k) end[basis_.low_index(k)] = mean[basis_.low_index(k)] = first[k];
  result.end = basis_.low(end);
  result.mean = basis_.low(mean);
  result.scattered = basis_.low(scattered);
  for (int k = 0; k < size; ++k) result.source[k] -= scattered[k];
  return friction;
}

/// Q(m, m) τ, unless it is negligible. It is the same in any frame.
bool TransportMoments::quadratic_source(const Modes& mean, const Step& step, Modes& source) {
  const int size = basis_.size();
  Modes relative;
  for (int k = 0; k < size; ++k) relative[k] = mean[k] * (1 / step.density);
  for (int k = 0; k < conserved_modes; ++k) relative[basis_.low_index(k)] = 0;
  const double power = std::inner_product(relative.begin(), relative.begin() + size, relative.begin(), 0.0);
  if (power < square(step.linear_below)) return false;
  if (!self_) self_.emplace(basis_);
  self_->rate(relative, source);
  const double factor = step.density * step.tau / (1 + square(power / square(largest_departure)));
  for (int k = 0; k < size; ++k) source[k] *= factor;
  for (int k = 0; k < conserved_modes; ++k) source[basis_.low_index(k)] = 0;
  return true;
}

}  // namespace devia
