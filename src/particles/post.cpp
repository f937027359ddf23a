#include "particles/post.hpp"

#include <algorithm>
#include <iterator>
#include <tuple>

#include "devia/core/parallel.hpp"

namespace devia {

Post::Post(MPI_Comm comm) : rank_(rank_in(comm)), alone_(size_of(comm) == 1) {
  check_mpi(MPI_Comm_dup(comm, &comm_));
}

Post::~Post() {
  // If an error has cut a round short, MPI may still use the parcels: they are left to the end of the
  // process.
  if (!sends_.empty() || !receives_.empty()) {
    for (Parcel& parcel : received_) std::ignore = parcel.data.release();
    for (auto& [rank, parcels] : outgoing_) {
      for (Parcel& parcel : parcels) std::ignore = parcel.data.release();
    }
  }
  MPI_Comm_free(&comm_);
}

Parcel Post::blank() {
  // NOLINTNEXTLINE(modernize-avoid-c-arrays)
  if (spare_.empty())
    return {std::make_unique_for_overwrite<float[]>(Parcel::capacity + Parcel::slack), 0, rank_};
  Parcel parcel{std::move(spare_.back().data), 0, rank_};
  spare_.pop_back();
  return parcel;
}

void Post::send() {
  for (const auto& [rank, parcels] : outgoing_) {
    for (const Parcel& parcel : parcels) {
      check_mpi(MPI_Issend(parcel.data.get(), static_cast<int>(parcel.size), MPI_FLOAT, rank, tag_, comm_,
                           &sends_.emplace_back()));
    }
  }
}

void Post::listen() {
  while (!alone_) {
    int found = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    check_mpi(MPI_Improbe(MPI_ANY_SOURCE, tag_, comm_, &found, &message, &status));
    if (found == 0) return;
    int count = 0;
    check_mpi(MPI_Get_count(&status, MPI_FLOAT, &count));
    Parcel& parcel = received_.emplace_back(blank());
    parcel.size = count;
    parcel.sender = status.MPI_SOURCE;
    check_mpi(MPI_Imrecv(parcel.data.get(), count, MPI_FLOAT, &message, &receives_.emplace_back()));
  }
}

void Post::finish() {
  if (alone_) return;
  for (int all_matched = 0; all_matched == 0;) {
    listen();
    check_mpi(MPI_Testall(static_cast<int>(sends_.size()), sends_.data(), &all_matched, MPI_STATUSES_IGNORE));
  }
  MPI_Request barrier = MPI_REQUEST_NULL;
  check_mpi(MPI_Ibarrier(comm_, &barrier));
  for (int everyone_done = 0; everyone_done == 0;) {
    listen();
    check_mpi(MPI_Test(&barrier, &everyone_done, MPI_STATUS_IGNORE));
  }
  check_mpi(MPI_Waitall(static_cast<int>(receives_.size()), receives_.data(), MPI_STATUSES_IGNORE));
}

void Post::clear() {
  spare_.clear();  // what this round did not need
  const auto recycle = [&](std::vector<Parcel>& parcels) {
    std::ranges::move(parcels, std::back_inserter(spare_));
    parcels.clear();
  };
  recycle(own_);
  recycle(received_);
  for (auto& [rank, parcels] : outgoing_) recycle(parcels);
  sends_.clear();
  receives_.clear();
  tag_ = 1 - tag_;
}

}  // namespace devia
