#include "scheme/denoise.hpp"

#include <vector>

namespace devia {

void denoise(Field& field, std::span<const double> shares) {
  const Grid& grid = field.grid();
  for (int a = 0; a < grid.dimensions(); ++a) {
    field.fill_halo();
    const std::ptrdiff_t s = grid.stride(a);
    for (int c = 0; c < field.components(); ++c) {
      const std::vector<double> before(field[c], field[c] + grid.padded_size());
      for (const Cell& cell : grid.cells()) {
        const double* f = before.data() + cell.at;
        field[c][cell.at] -=
            shares[cell.local] * (6 * f[0] - 4 * (f[s] + f[-s]) + (f[2 * s] + f[-2 * s])) / 16;
      }
    }
  }
}

}  // namespace devia
