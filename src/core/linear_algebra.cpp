#include "devia/core/linear_algebra.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace devia {

Eigensystem symmetric_eigensystem(const SmallMatrix& matrix, int size) {
  Eigen::MatrixXd dense(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) dense(i, j) = matrix[i][j];
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(dense);
  Eigensystem system{size};
  for (int k = 0; k < size; ++k) {
    system.values[k] = solver.eigenvalues()(k);
    for (int i = 0; i < size; ++i) system.vectors[k][i] = solver.eigenvectors()(i, k);
  }
  return system;
}

std::vector<double> fit_polynomial(std::span<const double> x, std::span<const double> y, int terms) {
  Eigen::MatrixXd powers(x.size(), terms);
  for (int i = 0; i < powers.rows(); ++i) {
    for (int k = 0; k < terms; ++k) powers(i, k) = k == 0 ? 1 : powers(i, k - 1) * x[i];
  }
  const Eigen::VectorXd fit =
      powers.householderQr().solve(Eigen::Map<const Eigen::VectorXd>(y.data(), powers.rows()));
  return {fit.begin(), fit.end()};
}

}  // namespace devia
