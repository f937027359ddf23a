#include "grid/exchange.hpp"

#include <petscsys.h>

#include <stdexcept>

#include "devia/core/parallel.hpp"

namespace devia {
namespace {

const Ownership& ownership_beside(const Grid& from, const Grid& to) {
  if (from.box() != to.box() || from.ranks() != to.ranks() || from.rank() != to.rank()) {
    throw std::invalid_argument("cells can only move between two grids of the same box and ranks");
  }
  return to.ownership();
}

}  // namespace

Exchange::Exchange(const Grid& from, const Grid& to) : Exchange(from, ownership_beside(from, to)) {}

Exchange::Exchange(const Grid& from, const Ownership& to)
    : leaving_(shares_of(from.brick(), to)),
      arriving_(shares_of(brick_of(to, from.rank()), from.ownership())) {
  auto* const dm = reinterpret_cast<PetscObject>(from.dm());
  check_petsc(PetscObjectGetComm(dm, &comm_));
  check_petsc(PetscObjectGetNewTag(dm, &tag_));
}

void Exchange::send(const void* data, int count, MPI_Datatype type, int rank) {
  check_mpi(MPI_Isend(data, count, type, rank, tag_, comm_, &requests_.emplace_back()));
}

void Exchange::receive(void* data, int count, MPI_Datatype type, int rank) {
  check_mpi(MPI_Irecv(data, count, type, rank, tag_, comm_, &requests_.emplace_back()));
}

bool Exchange::wait() {
  if (requests_.empty()) return false;
  check_mpi(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
  requests_.clear();
  return true;
}

}  // namespace devia
