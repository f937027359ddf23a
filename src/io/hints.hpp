#pragma once

#include <mpi.h>

#include "devia/core/vec3.hpp"

namespace devia {

/// The hints for MPI-IO that $DEVIA_IO_HINTS lists, as in "striping_factor=16,cb_nodes=4".
class Hints {
 public:
  /// Throws InputError for an entry that is not NAME=VALUE.
  Hints();
  Hints(const Hints&) = delete;
  Hints& operator=(const Hints&) = delete;
  ~Hints();

  MPI_Info info() const { return info_; }
  /// In bytes: the hint striping_unit, or else the stripe of most parallel file systems.
  Count stripe() const { return stripe_; }

 private:
  MPI_Info info_ = MPI_INFO_NULL;
  Count stripe_ = 1 << 20;
};

}  // namespace devia
