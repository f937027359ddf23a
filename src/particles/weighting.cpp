#include "devia/particles/weighting.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>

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

void to_lower_faces(const double* __restrict f, std::ptrdiff_t s, std::ptrdiff_t size,
                    double* __restrict faces) {
  for (std::ptrdiff_t at = 2 * s; at < size - s; ++at)
    faces[at] = 7.0 / 12 * (f[at - s] + f[at]) - 1.0 / 12 * (f[at - 2 * s] + f[at + s]);
}

/// The impulse of a force that is known at each cell's lowest corner.
template <int D>
Impulse between_corners(const Field& force, std::ptrdiff_t at, double time) {
  const std::ptrdiff_t row = force.grid().stride(1);
  const std::ptrdiff_t plane = force.grid().stride(2);
  const auto corner = [=](int k) { return (k & 1) + (k >> 1 & 1) * row + (k >> 2) * plane; };
  Impulse impulse;
  if (D < 3) impulse = {};
  for (int component = 0; component < D; ++component) {
    const double* f = force[component] + at;
    prefetch(f + corner((1 << D) - 1) + 16);
    if (D == 3) prefetch(f + row + 16);
    std::array<double, 1U << D> terms;
#pragma GCC unroll 8
    for (int k = 0; k < 1 << D; ++k) terms[k] = f[corner(k)];
#pragma GCC unroll 24
    for (int k = 0; k < D << D; ++k) {  // sums and differences along each axis in turn
      const int bit = 1 << (k >> D);
      const int low = k % (1 << D);
      if ((low & bit) == 0)
        std::tie(terms[low], terms[low + bit]) =
            std::pair(terms[low + bit] + terms[low], terms[low + bit] - terms[low]);
    }
#pragma GCC unroll 8
    for (unsigned k = 0; k < 1U << D; ++k)
      impulse[component][k] = static_cast<float>(terms[k] * (time / (1 << (D - std::popcount(k)))));
  }
  return impulse;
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
      force_(grid, {odd_x, odd_y, odd_z}) {}

void LinearWeighting::deposit(const Cell& cell, const Particles& particles, double density) {
  deposit_sums(cell, multilinear_sums(particles), density);
}

void LinearWeighting::deposit_sums(const Cell& cell, const std::array<double, 8>& sums, double density) {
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
    double* from = force_[component];
    double* to = scratch_[0];
    for (int a = 0; a < grid_.dimensions(); ++a, std::swap(from, to))
      to_lower_faces(from, grid_.stride(a), static_cast<std::ptrdiff_t>(grid_.padded_size()), to);
    if (from != force_[component]) std::copy_n(from, grid_.padded_size(), force_[component]);
  }
}

Impulse LinearWeighting::impulse(const Cell& cell, double time) const {
  return std::array{between_corners<1>, between_corners<2>, between_corners<3>}[grid_.dimensions() - 1](
      force_, cell.at, time);
}

}  // namespace devia
