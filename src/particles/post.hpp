#pragma once

#include <mpi.h>

#include <cstddef>
#include <map>
#include <memory>
#include <vector>

namespace devia {

/// A run of floats that travels as one message.
struct Parcel {
  static constexpr std::size_t capacity = 1U << 16U;
  static constexpr std::size_t slack = 16;  ///< for a SIMD load past the end

  std::unique_ptr<float[]> data;  // NOLINT(modernize-avoid-c-arrays): left uninitialised
  std::size_t size = 0;
  int sender = 0;  ///< its rank
};

/// Carries parcels between ranks that do not know who will write to them, in rounds of `send`, any number of
/// `listen`, and `finish`. This is Hoefler, Siebert and Lumsdaine's non-blocking consensus: a message for
/// each parcel and one barrier, with nothing that grows with the number of ranks.
class Post {
 public:
  /// Collective.
  explicit Post(MPI_Comm comm);
  Post(const Post&) = delete;
  Post& operator=(const Post&) = delete;
  ~Post();

  /// Room for `floats` ≤ Parcel::capacity more values to a rank, which may be this one.
  float* room(int rank, std::size_t floats) {
    std::vector<Parcel>& parcels = rank == rank_ ? own_ : outgoing_[rank];
    if (parcels.empty() || parcels.back().size + floats > Parcel::capacity) parcels.push_back(blank());
    Parcel& parcel = parcels.back();
    parcel.size += floats;
    return parcel.data.get() + parcel.size - floats;
  }

  void send();
  /// Starts to receive what has been announced so far.
  void listen();
  /// Collective. Afterwards `own` and `received` hold all parcels to this rank, each sender's in its order.
  void finish();
  const std::vector<Parcel>& own() const { return own_; }
  const std::vector<Parcel>& received() const { return received_; }
  /// Ends the round, and keeps the parcels' memory for the next one.
  void clear();

 private:
  Parcel blank();

  MPI_Comm comm_ = MPI_COMM_NULL;
  int rank_;
  bool alone_;
  int tag_ = 0;  // alternates, since a rank may be one round ahead
  std::vector<Parcel> own_;
  std::map<int, std::vector<Parcel>> outgoing_;
  std::vector<Parcel> received_;
  std::vector<Parcel> spare_;
  std::vector<MPI_Request> sends_;
  std::vector<MPI_Request> receives_;
};

}  // namespace devia
