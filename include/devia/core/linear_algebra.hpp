#pragma once

#include <array>
#include <span>
#include <vector>

namespace devia {

/// A square matrix of at most 5 rows; unused entries are 0.
using SmallMatrix = std::array<std::array<double, 5>, 5>;

struct Eigensystem {
  int size = 0;
  std::array<double, 5> values{};
  SmallMatrix vectors{};  ///< one a row

  /// The matrix with the same eigenvectors, and f(value) for each eigenvalue.
  template <class Function>
  SmallMatrix apply(Function f) const {
    SmallMatrix result{};
    for (int k = 0; k < size; ++k) {
      const double factor = f(values[k]);
      for (int i = 0; i < size; ++i) {
        for (int j = 0; j < size; ++j) result[i][j] += factor * vectors[k][i] * vectors[k][j];
      }
    }
    return result;
  }
};

Eigensystem symmetric_eigensystem(const SmallMatrix& matrix, int size);

/// The first `terms` coefficients, lowest first, of the polynomial that fits y(x) by least squares.
std::vector<double> fit_polynomial(std::span<const double> x, std::span<const double> y, int terms);

}  // namespace devia
