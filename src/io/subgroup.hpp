#pragma once

#include <mpi.h>

#include "devia/core/parallel.hpp"

namespace devia {

/// A communicator of some of the ranks. Making one is collective over all of them.
class Subgroup {
 public:
  /// The ranks that give the same `colour`, in the order of `key`.
  Subgroup(MPI_Comm all, int colour, int key) { check_mpi(MPI_Comm_split(all, colour, key, &comm_)); }
  /// The ranks that share a node's memory.
  explicit Subgroup(MPI_Comm all) {
    check_mpi(MPI_Comm_split_type(all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &comm_));
  }
  Subgroup(const Subgroup&) = delete;
  Subgroup& operator=(const Subgroup&) = delete;
  ~Subgroup() { MPI_Comm_free(&comm_); }

  MPI_Comm comm() const { return comm_; }

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;
};

}  // namespace devia
