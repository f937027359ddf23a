#include "harmonics/stencil.hpp"

namespace devia::harmonics {

Brick reach_of(const Grid& grid, Site site) {
  Brick reach{{}, grid.extent()};
  for (int a = 0; site == Site::corner && a < grid.dimensions(); ++a) {
    reach.begin[a] -= 1;
    reach.end[a] += 2;
  }
  return reach;
}

std::ptrdiff_t place_of(const Grid& grid, const Index3& from_first_cell) {
  std::ptrdiff_t at = grid.cells().front().at;
  for (int a = 0; a < 3; ++a) at += from_first_cell[a] * grid.stride(a);
  return at;
}

void Stagger::mean(const double* from, Site site, double* to) { apply(0, stencil.mean(), from, site, to); }

void Stagger::derivative(int axis, const double* from, Site site, double* to) {
  Stencil::Weights weights = stencil.change();
  for (double& weight : weights) weight /= grid_.box().spacing(axis);
  apply(axis, weights, from, site, to);
}

void Stagger::flux(int axis, const double* from, double* to) {
  apply(axis, stencil.flux(), from, Site::centre, to);
}

void Stagger::apply(int axis, const Stencil::Weights& weights, const double* from, Site site, double* to) {
  const int first = Stencil::first_towards(site);
  for (int a = 0; a < grid_.dimensions(); ++a) {
    const auto [w0, w1, w2, w3] = a == axis ? weights : stencil.mean();
    const std::ptrdiff_t s = grid_.stride(a);
    double* __restrict out = a + 1 == grid_.dimensions() ? to : between_[a];
    const auto end = static_cast<std::ptrdiff_t>(grid_.padded_size()) - (3 + first) * s;
    for (std::ptrdiff_t at = -first * s; at < end; ++at) {
      const double* f = from + at + first * s;
      out[at] = (w0 * f[0] + w3 * f[3 * s]) + (w1 * f[s] + w2 * f[2 * s]);
    }
    from = out;
  }
}

}  // namespace devia::harmonics
