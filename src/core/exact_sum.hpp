#pragma once

#include <mpi.h>

#include <span>

namespace devia {

/// Collective. The sum of values ≥ 0 to nine digits of the largest, in the same bits on any number of ranks.
double exact_sum(std::span<const double> values, MPI_Comm comm);

}  // namespace devia
