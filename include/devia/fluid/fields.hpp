#pragma once

#include <cstddef>

#include "devia/fluid/maxwellian.hpp"
#include "devia/grid/field.hpp"

namespace devia {

// How Maxwellians and closures lie in a Field, and differences of cell averages.

/// For ρ, ρu and the energy density (conserved), or for ρ, u and T (primitive).
inline Field fluid_field(const Grid& grid) { return {grid, {even, odd_x, odd_y, odd_z, even}}; }
inline Field closure_field(const Grid& grid) {
  return {grid, {even, even, odd_x | odd_y, odd_x | odd_z, odd_y | odd_z, odd_x, odd_y, odd_z}};
}

using Conserved = std::array<double, 5>;

inline Conserved conserved_of(const Maxwellian& m) {
  const Vec3& u = m.velocity;
  return {m.density, m.density * u[0], m.density * u[1], m.density * u[2],
          m.density * (dot(u, u) + 3 * m.temperature) / 2};
}

inline Maxwellian maxwellian_of(const Conserved& c) {
  if (c[0] == 0) return {0, {}, 0};
  const double volume = 1 / c[0];
  const Vec3 u{c[1] * volume, c[2] * volume, c[3] * volume};
  return {c[0], u, (2 * c[4] * volume - dot(u, u)) * (1.0 / 3)};
}

/// The first N components in one cell.
template <std::size_t N>
std::array<double, N> read(const Field& field, std::ptrdiff_t at) {
  std::array<double, N> values;
  for (std::size_t k = 0; k < N; ++k) values[k] = field[static_cast<int>(k)][at];
  return values;
}

template <std::size_t N>
void write(const std::array<double, N>& values, Field& field, std::ptrdiff_t at) {
  for (std::size_t k = 0; k < N; ++k) field[static_cast<int>(k)][at] = values[k];
}

inline Maxwellian read_primitive(const Field& field, std::ptrdiff_t at) {
  return {field[0][at], {field[1][at], field[2][at], field[3][at]}, field[4][at]};
}
inline Closure read_closure(const Field& field, std::ptrdiff_t at) {
  return {read<closure_modes>(field, at)};
}

/// Whether anything can vary or flow along an axis.
inline bool resolves(const Box& box, int axis) {
  return box.cells[axis] > 1 || box.boundary[axis] != Boundary::periodic;
}

/// The change of f across the cell at `f[0]`, to fourth order.
inline double change_across(const double* f, std::ptrdiff_t stride) {
  return (8 * (f[stride] - f[-stride]) - (f[2 * stride] - f[-2 * stride])) * (1.0 / 12);
}

/// The cell average of ∇f, to fourth order.
inline Vec3 gradient(const Grid& grid, const double* f) {
  Vec3 result{};
  for (int a = 0; a < grid.dimensions(); ++a)
    result[a] = change_across(f, grid.stride(a)) / grid.box().spacing(a);
  return result;
}

}  // namespace devia
