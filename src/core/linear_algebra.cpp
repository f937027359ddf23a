#include "devia/core/linear_algebra.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <cmath>

namespace devia {
namespace {

// One small fixed size keeps this file quick to compile.
constexpr int largest = 6;
using Matrix = Eigen::Matrix<double, largest, largest>;

/// Solves the leading block of a symmetric matrix: the rest gets eigenvalues that sort last.
Eigen::SelfAdjointEigenSolver<Matrix> solve_block(Matrix matrix, int size) {
  const double beyond = 1 + 2 * matrix.cwiseAbs().sum();
  for (int i = size; i < largest; ++i) matrix(i, i) = beyond;
  return Eigen::SelfAdjointEigenSolver<Matrix>(matrix);
}

}  // namespace

Eigensystem symmetric_eigensystem(const SmallMatrix& matrix, int size) {
  Matrix dense = Matrix::Zero();
  for (int k = 0; k < size * size; ++k) dense(k / size, k % size) = matrix[k / size][k % size];
  const auto solver = solve_block(dense, size);
  Eigensystem system{size};
  for (int k = 0; k < size; ++k) system.values.at(k) = solver.eigenvalues()(k);
  for (int k = 0; k < size * size; ++k)
    system.vectors[k / size][k % size] = solver.eigenvectors()(k % size, k / size);
  return system;
}

std::vector<double> fit_polynomial(std::span<const double> x, std::span<const double> y, int terms) {
  Eigen::MatrixXd powers(x.size(), terms);
  for (Eigen::Index k = 0; k < powers.size(); ++k)
    powers(k / terms, k % terms) = std::pow(x[k / terms], k % terms);
  const Eigen::VectorXd fit =
      powers.householderQr().solve(Eigen::Map<const Eigen::VectorXd>(y.data(), powers.rows()));
  return {fit.begin(), fit.end()};
}

}  // namespace devia
