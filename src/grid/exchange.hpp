#pragma once

#include <mpi.h>

#include <vector>

#include "devia/grid/grid.hpp"

namespace devia {

/// Messages between the ranks of two grids of one box. They travel on PETSc's private copy of the
/// communicator, under a tag of their own, so no other message can be taken for one of them.
class Exchange {
 public:
  /// Collective.
  Exchange(const Grid& from, const Grid& to);
  /// Collective. To a grid that need not be made.
  Exchange(const Grid& from, const Ownership& to);

  /// What this rank hands over, and what it gets. Either may hold a share of its own.
  const std::vector<Share>& leaving() const { return leaving_; }
  const std::vector<Share>& arriving() const { return arriving_; }

  void send(const void* data, int count, MPI_Datatype type, int rank);
  void receive(void* data, int count, MPI_Datatype type, int rank);
  /// Completes all that was posted. Returns whether there was anything.
  bool wait();

 private:
  MPI_Comm comm_ = MPI_COMM_NULL;  // belongs to the DMDA
  int tag_ = 0;
  std::vector<Share> leaving_;
  std::vector<Share> arriving_;
  std::vector<MPI_Request> requests_;
};

}  // namespace devia
