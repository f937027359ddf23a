#pragma once

#include <stdexcept>
#include <type_traits>

#include "devia/velocity/basis.hpp"

namespace devia {

/// Calls visit(k) with the index of `shape` in `shapes`, as a constant that can choose a template.
template <std::size_t K = 0, class Visit>
void with_shape(Shape shape, Visit&& visit) {
  if constexpr (K == shapes.size()) {
    throw std::logic_error("no kernel is compiled for this shape of basis");
  } else if (shape == shapes[K]) {
    visit(std::integral_constant<std::size_t, K>{});
  } else {
    with_shape<K + 1>(shape, visit);
  }
}

/// Calls visit(l, harmonic, radial) for each harmonic, with `radial` a constant, so that loops on it unroll.
template <class Visit>
void for_each_harmonic(Shape shape, Visit&& visit) {
  with_shape(shape, [&](auto k) {
    for (int l = 0; l <= shapes[k].max_l; ++l) {
      for (int h = l * l; h < (l + 1) * (l + 1); ++h)
        visit(l, h, std::integral_constant<int, shapes[k].radial>{});
    }
  });
}

/// Of the first `size` modes. Four partial sums do not wait for each other.
inline double squared_length(const Modes& modes, int size) {
  std::array<double, 4> sums{};
  int k = 0;
  for (; k + 4 <= size; k += 4) {
    for (int j = 0; j < 4; ++j) sums[j] += modes[k + j] * modes[k + j];
  }
  for (; k < size; ++k) sums[0] += modes[k] * modes[k];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/// Sets each harmonic of `to` to that of `from`, as a row, times the matrix of its degree. They must not be
/// one.
void multiply_by_degree(Shape shape, const SmallMatrix* matrices, const Modes& from, Modes& to);

/// Σ sign · (solid harmonic) · (radial monomial) over the particles with |c| < `cut`.
void sum_monomials(const Basis& basis, const Particles& particles, const Maxwellian& frame, double cut,
                   Modes& sums);

}  // namespace devia
