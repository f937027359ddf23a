#include "devia/fluid/fluid.hpp"

namespace devia {

Closure drive(const Field& primitive, std::ptrdiff_t at) {
  const Grid& grid = primitive.grid();
  const double pressure = primitive[0][at] * primitive[4][at];
  std::array<Vec3, 3> shear{};  // p ∂_j u_i
  Closure rate;
  for (int j = 0; j < grid.dimensions(); ++j) {
    const double factor = pressure / grid.box().spacing(j);
    for (int i = 0; i < 3; ++i) shear[i][j] = factor * change_across(primitive[1 + i] + at, grid.stride(j));
    const double change = change_across(primitive[4] + at, grid.stride(j));
    if (std::abs(change) > temperature_round_off * primitive[4][at])
      rate.set_heat_flux(j, -2.5 * factor * change);
  }
  rate.set_stress([&](int i, int j) { return -shear[i][j] - shear[j][i]; });
  return rate;
}

}  // namespace devia
