#include "core/exact_sum.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "devia/core/parallel.hpp"

namespace devia {

double exact_sum(std::span<const double> values, MPI_Comm comm) {
  double largest = std::ranges::max(values);
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, comm));
  if (!(largest > 0 && std::isfinite(largest))) return largest;
  std::uint64_t units = 0;
  for (const double value : values) units += std::llround(value / largest * 0x1p30);
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &units, 1, MPI_UINT64_T, MPI_SUM, comm));
  return static_cast<double>(units) * 0x1p-30 * largest;
}

}  // namespace devia
