#include "harmonics/spectrum.hpp"

#include <algorithm>
#include <numbers>

namespace devia::harmonics {
namespace {

void add(double share, const double* from, std::size_t size, double* to) {
  for (std::size_t at = 0; at < size; ++at) to[at] += share * from[at];
}

}  // namespace

Field empty_spectrum(const Grid& grid, const Basis& basis) {
  return {grid, std::vector<unsigned>(basis.components(), even)};
}

Field carry_over(const Field& spectrum, const Basis& from, const Basis& to) {
  const std::size_t size = spectrum.grid().padded_size();
  Field result = empty_spectrum(spectrum.grid(), to);
  for (int old = 0; old < from.directions.end(0); ++old) {
    const Directions::Mode& mode = from.directions.modes[old];
    const int place = to.directions.mode(mode.degree, mode.slot);
    if (from.speeds.v == to.speeds.v) {
      std::copy_n(spectrum[from.component(old)], size * to.speeds.count, result[to.component(place)]);
      continue;
    }
    for (int i = 0; i < to.speeds.count; ++i) {
      const auto [places, shares] = from.speeds.interpolant(to.speeds.v[i], mode.degree % 2);
      for (std::size_t k = 0; k < places.size(); ++k)
        add(shares[k], spectrum[from.component(old, places[k])], size, result[to.component(place, i)]);
    }
  }
  std::copy_n(spectrum[from.field_component(0)], size * to.directions.axes(), result[to.field_component(0)]);
  return result;
}

/// Mode by mode, which keeps the exchange's own tables small.
void fill_halo(const Basis& basis, Field& spectrum) {
  const Directions& directions = basis.directions;
  std::vector<unsigned> parities;
  for (int mode = directions.begin(0); mode < directions.end(0); ++mode) {
    parities.assign(basis.speeds.count, directions.modes[mode].parity);
    spectrum.grid().fill_halo(spectrum[basis.component(mode)], parities);
  }
}

/// v_j/v is a mode of the first degree over √3, and v_i/v links that to the second.
double stress(const Basis& basis, const Field& spectrum, std::ptrdiff_t at, int i, int j) {
  const Directions& directions = basis.directions;
  if (std::max(i, j) >= directions.axes()) {
    if (i != j) return 0;
    const double xx = stress(basis, spectrum, at, 0, 0);
    return directions.symmetry == Symmetry::axial ? -xx / 2 : -xx - stress(basis, spectrum, at, 1, 1);
  }
  double sum = 0;
  for (const Directions::Link& link : directions.modes[directions.mode(1, j)].links) {
    for (int n = 0; link.rises && link.axis == i && n < basis.speeds.count; ++n)
      sum += link.factor * basis.speeds.weights[2][n] * spectrum[basis.component(link.target, n)][at];
  }
  return sum * std::numbers::inv_sqrt3;
}

void heat_flux(const Basis& basis, const Field& spectrum, int axis, double* flux) {
  const std::size_t size = spectrum.grid().padded_size();
  std::fill_n(flux, size, 0.0);
  for (int i = 0; i < basis.speeds.count; ++i) {
    add(basis.speeds.weights[3][i] * std::numbers::inv_sqrt3 / 2,
        spectrum[basis.component(basis.directions.mode(1, axis), i)], size, flux);
  }
}

}  // namespace devia::harmonics
