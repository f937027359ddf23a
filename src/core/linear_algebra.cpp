#include "devia/core/linear_algebra.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace devia {
namespace {

// One small fixed size serves both functions, and keeps this file quick to compile.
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
  Matrix normal = Matrix::Zero();
  std::vector<double> projection(terms);
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (int j = 0; j < terms; ++j) {
      projection[j] += std::pow(x[i], j) * y[i];
      for (int k = 0; k < terms; ++k) normal(j, k) += std::pow(x[i], j + k);
    }
  }
  const auto solver = solve_block(normal, terms);
  std::vector<double> fit(terms);
  for (int k = 0; k < terms; ++k) {
    double amplitude = 0;
    for (int j = 0; j < terms; ++j) amplitude += solver.eigenvectors()(j, k) * projection[j];
    for (int j = 0; j < terms; ++j)
      fit[j] += amplitude / solver.eigenvalues()(k) * solver.eigenvectors()(j, k);
  }
  return fit;
}

}  // namespace devia
