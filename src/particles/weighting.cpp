#include "devia/particles/weighting.hpp"

#include <algorithm>
#include <numeric>

#include "core/prefetch.hpp"
#include "devia/fluid/fields.hpp"

namespace devia {
namespace {

/// To the corners by halves, then back to cell averages by (−1, 7, 7, −1)/12.
double spread(const double* f, std::ptrdiff_t stride) {
  return 7.0 / 12 * f[0] + 0.25 * (f[stride] + f[-stride]) - (f[2 * stride] + f[-2 * stride]) * (1.0 / 24);
}

/// Calls visit(at) wherever a stencil of this reach fits in the array. Results that straddle a row are never
/// read.
template <class Visit>
void for_each_fit(const Grid& grid, std::ptrdiff_t reach, Visit visit) {
  const auto end = static_cast<std::ptrdiff_t>(grid.padded_size()) - reach;
  for (std::ptrdiff_t at = reach; at < end; ++at) visit(at);
}

std::vector<unsigned> parities_of_terms(int terms) {
  std::vector<unsigned> parities(terms);
  std::iota(parities.begin(), parities.end(), 0U);
  return parities;
}

}  // namespace

Impulse linear_impulse(const Field& potential, std::ptrdiff_t at, double time) {
  const Grid& grid = potential.grid();
  const double* phi = potential[0] + at;
  Impulse impulse{};
  for (int a = 0; a < grid.dimensions(); ++a) {
    const double factor = time / grid.box().spacing(a);
    const std::ptrdiff_t s = grid.stride(a);
    impulse[a][0] = static_cast<float>(factor * change_across(phi, s));
    for (int b = 0; b < grid.dimensions(); ++b) {
      const std::ptrdiff_t t = grid.stride(b);
      const double bend =
          a == b ? phi[s] - 2 * phi[0] + phi[-s] : (phi[s + t] - phi[s - t] - phi[t - s] + phi[-s - t]) / 4;
      impulse[a][1U << b] = static_cast<float>(factor * bend);
    }
  }
  return impulse;
}

LinearWeighting::LinearWeighting(const Grid& grid)
    : grid_(grid),
      terms_(1 << grid.dimensions()),
      sums_(grid, parities_of_terms(terms_)),
      scratch_(grid, {even}),
      force_(grid, {odd_x, odd_y, odd_z}),
      coefficients_(grid, std::vector<unsigned>(static_cast<std::size_t>(grid.dimensions()) * terms_, even)) {
}

void LinearWeighting::deposit(const Cell& cell, const Particles& particles, double density) {
  const auto sums = multilinear_sums(particles);
  for (int k = 0; k < terms_; ++k) sums_[k][cell.at] = density * sums[k];
}

const Field& LinearWeighting::density() {
  sums_.fill_halo();
  for (int a = grid_.dimensions() - 1; a >= 0; --a) {
    const std::ptrdiff_t s = grid_.stride(a);
    for (int k = 0; k < 1 << a; ++k) {
      for_each_fit(grid_, 2 * s,
                   [s, out = scratch_[0], mean = sums_[k], slope = sums_[k + (1 << a)]](std::ptrdiff_t at) {
                     out[at] = spread(mean + at, s) - change_across(slope + at, s);
                   });
      std::copy_n(scratch_[0], grid_.padded_size(), sums_[k]);
    }
  }
  return sums_;
}

void LinearWeighting::spread_force(const Field& potential) {
  // Gathering smooths by 1 + δ²/12 along each axis; φ is sharpened by as much beforehand.
  double* sharp = scratch_[0];
  const double* phi = potential[0];
  std::copy_n(phi, grid_.padded_size(), sharp);
  for (int a = 0; a < grid_.dimensions(); ++a) {
    const std::ptrdiff_t s = grid_.stride(a);
    for_each_fit(grid_, s,
                 [=](std::ptrdiff_t at) { sharp[at] -= (phi[at + s] - 2 * phi[at] + phi[at - s]) / 12; });
  }
  for (const Cell& cell : grid_.cells()) write(gradient(grid_, sharp + cell.at), force_, cell.at);
  force_.fill_halo();

  for (int component = 0; component < grid_.dimensions(); ++component) {
    const int first = component * terms_;
    std::copy_n(force_[component], grid_.padded_size(), coefficients_[first]);
    for (int a = 0; a < grid_.dimensions(); ++a) {
      const std::ptrdiff_t s = grid_.stride(a);
      for (int k = first; k < first + (1 << a); ++k) {
        std::copy_n(coefficients_[k], grid_.padded_size(), scratch_[0]);
        for_each_fit(grid_, 2 * s,
                     [s, in = scratch_[0], mean = coefficients_[k],
                      slope = coefficients_[k + (1 << a)]](std::ptrdiff_t at) {
                       mean[at] = spread(in + at, s);
                       slope[at] = change_across(in + at, s);
                     });
      }
    }
  }
}

Impulse LinearWeighting::impulse(const Cell& cell, double time) const {
  Impulse impulse{};
  for (int a = 0; a < grid_.dimensions(); ++a) {
    prefetch(coefficients_[a * terms_ + static_cast<int>(cell.at) % terms_] + cell.at + 16);
    for (int k = 0; k < terms_; ++k)
      impulse[a][k] = static_cast<float>(time * coefficients_[a * terms_ + k][cell.at]);
  }
  return impulse;
}

}  // namespace devia
