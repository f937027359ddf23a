#include "resampling/fourier_series.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <stdexcept>

namespace devia {
namespace {

using Complex = FourierSeries::Complex;

constexpr std::size_t row_terms = 5, plane_terms = 6, volume_terms = 3;
/// The transform is linear, so a crowded cell goes through it in parts that fit the cache.
constexpr std::size_t batch = 1U << 19U;

/// The least of 2ⁿ, 3·2ⁿ and 5·2ⁿ that is at least 2K and 8.
int nodes_for(int modes) {
  const int power = static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::max(2 * modes, 8))));
  for (const int eighths : {5, 6}) {
    if (power > 8 && power / 8 * eighths >= 2 * modes) return power / 8 * eighths;
  }
  return power;
}

Complex over_i(Complex z) { return {z.imag(), -z.real()}; }

/// The transform of Σ exp(−ikδ), from those of Σ1, Σδ and Σδ².
Complex taylor(double k, Complex zeroth, Complex first, Complex second = 0) {
  return zeroth + k * over_i(first) - k * k / 2 * second;
}

/// Between velocities and grid coordinates. Rounding moves a coordinate by far less than the grid's margin.
struct Ruler {
  Ruler(const VelocityGrid& grid, int axis)
      : origin(grid.origin[axis]), scale(grid.spacing[axis] > 0 ? 1 / grid.spacing[axis] : 0) {}
  double operator()(float velocity) const { return (velocity - origin) * scale; }
  double origin;
  double scale;
};

/// For a coordinate that is not negative. Unlike lround, this is no call.
int nearest(double coordinate) { return (static_cast<int>(2 * coordinate) + 1) >> 1; }

}  // namespace

FftwPlan plan_columns(Complex* values, int length, std::size_t count, std::size_t stride, int sign) {
  auto* data = reinterpret_cast<fftw_complex*>(values);
  const auto step = static_cast<int>(stride);
  return owned(fftw_plan_many_dft(1, &length, static_cast<int>(count), data, nullptr, step, 1, data, nullptr,
                                  step, 1, sign, FFTW_ESTIMATE));
}

FourierSeries::FourierSeries(int modes)
    : nodes_(nodes_for(modes)),
      highest_(modes / 2),
      half_(highest_ + 1),
      width_(2 * highest_ + 1),
      row_(fftw_array<Complex>(nodes_ * row_terms)),
      plane_(fftw_array<Complex>(nodes_ * plane_terms * half_)),
      volume_(fftw_array<Complex>(nodes_ * volume_terms * width_ * half_)),
      along_x_(plan_columns(row_.get(), nodes_, row_terms, row_terms, FFTW_FORWARD)),
      along_y_(plan_columns(plane_.get(), nodes_, plane_terms * half_, plane_terms * half_, FFTW_FORWARD)),
      along_z_(plan_columns(volume_.get(), nodes_, volume_terms * width_ * half_,
                            volume_terms * width_ * half_, FFTW_FORWARD)) {}

double FourierSeries::wavenumber(int mode) const { return 2 * std::numbers::pi / nodes_ * mode; }

/// The margin holds the main peak of the outermost particle's series, which would else wrap round.
VelocityGrid FourierSeries::grid_over(const Particles& particles) const {
  constexpr double margin = 2;
  std::array<float, 3> low{INFINITY, INFINITY, INFINITY};
  std::array<float, 3> high{-INFINITY, -INFINITY, -INFINITY};
  std::array<float, 3> poison{};
  for (std::size_t i = 0; i < particles.size(); ++i) {
    for (int a = 0; a < 3; ++a) {
      const float velocity = particles.velocity(a)[i];
      low[a] = std::min(low[a], velocity);
      high[a] = std::max(high[a], velocity);
      poison[a] += 0 * velocity;
    }
  }
  VelocityGrid grid;
  for (int a = 0; a < 3; ++a) {
    if (std::isnan(poison[a])) throw std::domain_error("a particle's velocity is not finite");
    grid.spacing[a] = (static_cast<double>(high[a]) - low[a]) / (nodes_ - 1 - 2 * margin);
    grid.origin[a] = low[a] - margin * grid.spacing[a];
  }
  return grid;
}

void FourierSeries::sort_into_rows(const Particles& particles, std::size_t first, std::size_t count,
                                   const VelocityGrid& grid) {
  const std::array rulers{Ruler(grid, 0), Ruler(grid, 1), Ruler(grid, 2)};
  const std::array velocity{particles.velocity(0) + first, particles.velocity(1) + first,
                            particles.velocity(2) + first};
  rows_.resize(std::max(rows_.size(), count));
  entries_.resize(rows_.size());
  const int nodes = nodes_;
  for (std::size_t i = 0; i < count; ++i) {
    rows_[i] = nearest(rulers[1](velocity[1][i])) + nodes * nearest(rulers[2](velocity[2][i]));
  }
  row_ends_.assign(static_cast<std::size_t>(nodes) * nodes + 2, 0);
  for (std::size_t i = 0; i < count; ++i) ++row_ends_[rows_[i] + 2];
  std::partial_sum(row_ends_.begin(), row_ends_.end(), row_ends_.begin());
  for (std::size_t i = 0; i < count; ++i) {
    Entry& entry = entries_[row_ends_[rows_[i] + 1]++];
    for (int a = 0; a < 3; ++a) {
      const double coordinate = rulers[a](velocity[a][i]);
      const int node = nearest(coordinate);
      entry.delta[a] = static_cast<float>(coordinate - node);
      if (a == 0) entry.node = static_cast<std::int16_t>(node);
    }
    entry.sign = static_cast<std::int16_t>(1 - 2 * static_cast<int>(particles.negative(first + i)));
  }
}

/// Two real arrays go through each complex transform, and are parted by their symmetry.
void FourierSeries::transform_row(std::span<const Entry> entries, Complex* modes) {
  std::fill_n(row_.get(), nodes_ * row_terms, 0);
  for (const Entry& entry : entries) {
    const double x = entry.delta[0];
    const double y = entry.delta[1];
    const double z = entry.delta[2];
    const double half = 0.5 * entry.sign;  // parting doubles it
    const Complex one_x(half, half * x);
    const Complex y_z(half * y, half * z);
    Complex* moments = &row_[entry.node * row_terms];
    moments[0] += one_x;
    moments[1] += y * one_x;
    moments[2] += z * one_x;
    moments[3] += y * y_z;
    moments[4] += Complex(one_x.imag() * x, y_z.imag() * z);
  }
  fftw_execute(along_x_.get());
  const double unit = wavenumber(1);
  for (int mode = 0; mode <= highest_; ++mode) {
    const Complex* ahead = &row_[mode * row_terms];
    const Complex* behind = &row_[node_of(-mode) * row_terms];
    const auto real = [&](int pair) { return ahead[pair] + std::conj(behind[pair]); };
    const auto imaginary = [&](int pair) { return over_i(ahead[pair] - std::conj(behind[pair])); };
    const double k = unit * mode;
    Complex* terms = modes + mode;
    terms[0] = taylor(k, real(0), imaginary(0), real(4));
    terms[half_] = taylor(k, real(1), imaginary(1));
    terms[2 * half_] = real(3);
    terms[3 * half_] = taylor(k, real(2), imaginary(2));
    terms[4 * half_] = imaginary(3);
    terms[5 * half_] = imaginary(4);
  }
}

void FourierSeries::transform_plane(std::size_t z, Complex* modes) {
  const std::uint32_t* ends = &row_ends_[z * nodes_];
  const std::size_t term = width_ * half_;
  if (ends[0] == ends[nodes_]) {
    std::fill_n(modes, volume_terms * term, 0);
    return;
  }
  std::fill_n(plane_.get(), nodes_ * plane_terms * half_, 0);
  for (int y = 0; y < nodes_; ++y) {
    if (ends[y] == ends[y + 1]) continue;
    transform_row(std::span(entries_).subspan(ends[y], ends[y + 1] - ends[y]),
                  &plane_[y * plane_terms * half_]);
  }
  fftw_execute(along_y_.get());
  for (int mode = -highest_; mode <= highest_; ++mode) {
    const double k = wavenumber(mode);
    const Complex* terms = &plane_[node_of(mode) * plane_terms * half_];
    for (std::size_t x = 0; x < half_; ++x, ++terms, ++modes) {
      modes[0] = taylor(k, terms[0], terms[half_], terms[2 * half_]);
      modes[term] = taylor(k, terms[3 * half_], terms[4 * half_]);
      modes[2 * term] = terms[5 * half_];
    }
  }
}

void FourierSeries::transform_volume() {
  const std::size_t term = width_ * half_;
  for (int z = 0; z < nodes_; ++z) transform_plane(z, &volume_[z * volume_terms * term]);
  fftw_execute(along_z_.get());
  Complex* sum = coefficients_.data();
  for (int mode = -highest_; mode <= highest_; ++mode) {
    const double k = wavenumber(mode);
    const Complex* terms = &volume_[node_of(mode) * volume_terms * term];
    for (std::size_t i = 0; i < term; ++i)
      *sum++ += taylor(k, terms[i], terms[term + i], terms[2 * term + i]);
  }
}

VelocityGrid FourierSeries::expand(const Particles& particles) {
  const VelocityGrid grid = grid_over(particles);
  coefficients_.assign(width_ * width_ * half_, 0);
  for (std::size_t first = 0; first < particles.size(); first += batch) {
    sort_into_rows(particles, first, std::min(batch, particles.size() - first), grid);
    transform_volume();
  }
  return grid;
}

}  // namespace devia
