#pragma once

#include <mpi.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "devia/core/parallel.hpp"

namespace devia {

/// Sums over all ranks that have the same bits in any order, so that they may steer a run. Values are kept in
/// fixed point, to 2^−70, so they should be scaled to about 1.
class ExactSums {
 public:
  explicit ExactSums(std::size_t count) : limbs_(count) {}

  void add(std::size_t k, double value) {
    double rest = std::abs(value) < 0x1p40 ? value * 0x1p18 : 0;
    for (std::int64_t& limb : limbs_[k]) {
      const auto whole = static_cast<std::int64_t>(rest);
      limb += whole;
      rest = (rest - static_cast<double>(whole)) * 0x1p26;
    }
  }

  /// Collective.
  void reduce(MPI_Comm comm) {
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, limbs_.data(), static_cast<int>(3 * limbs_.size()), MPI_INT64_T,
                            MPI_SUM, comm));
  }

  double operator[](std::size_t k) const {
    const auto limb = [&](int n) { return static_cast<double>(limbs_[k][n]); };
    return ((limb(2) * 0x1p-26 + limb(1)) * 0x1p-26 + limb(0)) * 0x1p-18;
  }

 private:
  std::vector<std::array<std::int64_t, 3>> limbs_;
};

}  // namespace devia
