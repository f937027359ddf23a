#include "markers/quadratic_weighting.hpp"

#include <algorithm>

#include "devia/fluid/fields.hpp"

namespace devia {
namespace {

constexpr std::array<int, 4> powers_of_3{1, 3, 9, 27};

std::vector<unsigned> parities_of_terms(int terms) {
  std::vector<unsigned> parities(terms);
  for (int k = 0; k < terms; ++k) {
    for (int a = 0; a < 3; ++a) parities[k] |= static_cast<unsigned>(k / powers_of_3[a] % 3 == 1) << a;
  }
  return parities;
}

/// The end of the places where a stencil of this reach fits in the array. Results that straddle a row are
/// never read.
std::ptrdiff_t last_fit(const Grid& grid, std::ptrdiff_t reach) {
  return static_cast<std::ptrdiff_t>(grid.padded_size()) - reach;
}

}  // namespace

QuadraticWeighting::QuadraticWeighting(const Grid& grid)
    : grid_(grid),
      terms_(powers_of_3[grid.dimensions()]),
      sums_(grid, parities_of_terms(terms_)),
      scratch_(grid, {even}),
      force_(grid, {odd_x, odd_y, odd_z}),
      coefficients_(grid, std::vector<unsigned>(static_cast<std::size_t>(grid.dimensions()) * terms_, even)) {
}

double QuadraticWeighting::deposit(const Cell& cell, const Particles& markers, double density) {
  const auto sums = multiquadratic_sums(markers);
  for (int k = 0; k < terms_; ++k) sums_[k][cell.at] = density * sums[k];
  return density * sums[0];
}

/// values ← (1 − second δ² + fourth δ⁴) values.
void QuadraticWeighting::sharpen(double* values, std::ptrdiff_t s, double second, double fourth) {
  const double* f = scratch_[0];
  std::copy_n(values, grid_.padded_size(), scratch_[0]);
  for (std::ptrdiff_t at = 2 * s, end = last_fit(grid_, 2 * s); at < end; ++at) {
    const double near = (f[at + s] - f[at]) + (f[at - s] - f[at]);
    const double far = (f[at + 2 * s] - f[at]) + (f[at - 2 * s] - f[at]);
    values[at] += fourth * (far - 4 * near) - second * near;
  }
}

// The spline gives the cells below, at and above the shares ½(½ − ξ)², ¾ − ξ² and ½(½ + ξ)². It smooths by
// sinc³(kΔx/2), and a cell average by one of those three factors.
void QuadraticWeighting::spread(Field& sums, int base) {
  for (int a = grid_.dimensions() - 1; a >= 0; --a) {
    const std::ptrdiff_t s = grid_.stride(a);
    for (int k = 0; k < powers_of_3[a]; ++k) {
      const double* mass = scratch_[0];
      const double* first = sums[base + k + powers_of_3[a]];
      const double* second = sums[base + k + 2 * powers_of_3[a]];
      double* out = sums[base + k];
      std::copy_n(out, grid_.padded_size(), scratch_[0]);
      for (std::ptrdiff_t at = s, end = last_fit(grid_, s); at < end; ++at) {
        out[at] += (mass[at - s] - 2 * mass[at] + mass[at + s]) / 8 + (first[at - s] - first[at + s]) / 2 +
                   (second[at - s] - 2 * second[at] + second[at + s]) / 2;
      }
      sharpen(out, s, 1.0 / 12, 1.0 / 90);
    }
  }
}

const Field& QuadraticWeighting::density() {
  sums_.fill_halo();
  spread(sums_, 0);
  return sums_;
}

Field QuadraticWeighting::moments(const Species& markers, const Maxwellian& frame, double density) {
  const std::vector<unsigned> parities{even,          odd_x,         odd_y,         odd_z, even,  even, even,
                                       odd_x | odd_y, odd_x | odd_z, odd_y | odd_z, odd_x, odd_y, odd_z};
  Field result(grid_, parities);
  const int at_once = 81 / terms_;  // bounds the memory
  for (int first = 0; first < result.components(); first += at_once) {
    const int count = std::min(at_once, result.components() - first);
    std::vector<unsigned> of_sums;
    for (int m = 0; m < count; ++m) {
      for (const unsigned parity : parities_of_terms(terms_)) of_sums.push_back(parity ^ parities[first + m]);
    }
    Field sums(grid_, of_sums);
    for (const Cell& cell : grid_.cells()) {
      for (int m = 0; m < count; ++m) {
        const auto own = multiquadratic_sums(markers[cell.local], frame, first + m);
        for (int k = 0; k < terms_; ++k) sums[m * terms_ + k][cell.at] = density * own[k];
      }
    }
    sums.fill_halo();
    for (int m = 0; m < count; ++m) {
      spread(sums, m * terms_);
      std::copy_n(sums[m * terms_], grid_.padded_size(), result[first + m]);
    }
  }
  return result;
}

void QuadraticWeighting::spread_force(const Field& potential) {
  for (const Cell& cell : grid_.cells()) write(gradient(grid_, potential[0] + cell.at), force_, cell.at);
  force_.fill_halo();
  for (int component = 0; component < grid_.dimensions(); ++component) {
    const int first = component * terms_;
    std::copy_n(force_[component], grid_.padded_size(), coefficients_[first]);
    for (int a = 0; a < grid_.dimensions(); ++a) {
      const std::ptrdiff_t s = grid_.stride(a);
      for (int k = first; k < first + powers_of_3[a]; ++k) {
        double* value = coefficients_[k];
        double* slope = coefficients_[k + powers_of_3[a]];
        double* bend = coefficients_[k + 2 * powers_of_3[a]];
        sharpen(value, s, 1.0 / 6, 7.0 / 240);  // undoes the cell average and the spline
        for (std::ptrdiff_t at = s, end = last_fit(grid_, s); at < end; ++at) {
          slope[at] = (value[at + s] - value[at - s]) / 2;
          bend[at] = (value[at + s] - 2 * value[at] + value[at - s]) / 2;
        }
        for (std::ptrdiff_t at = s, end = last_fit(grid_, s); at < end; ++at) value[at] += bend[at] / 4;
      }
    }
  }
}

std::array<Multiquadratic, 3> QuadraticWeighting::impulse(const Cell& cell, double time) const {
  std::array<Multiquadratic, 3> impulse{};
  for (int a = 0; a < grid_.dimensions(); ++a) {
    for (int k = 0; k < terms_; ++k)
      impulse[a][k] = static_cast<float>(time * coefficients_[a * terms_ + k][cell.at]);
  }
  return impulse;
}

}  // namespace devia
