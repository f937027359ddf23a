#include "devia/particles/redistribute.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "grid/exchange.hpp"

namespace devia {
namespace {

/// The cells that pass between this rank and one other. Both walk them in the same order, and cut them
/// into the same parcels of at most 2 MB.
class Convoy {
 public:
  Convoy(const Share& share, const Grid& grid, Species& species)
      : rank_(share.rank), streams_(species.front().streams()) {
    share.cells.for_each([&](const Index3& cell) {
      cells_.push_back(&species[grid.local(cell)]);
      counts_.push_back(static_cast<std::uint32_t>(cells_.back()->size()));
    });
  }

  void send_counts(Exchange& exchange) const {
    exchange.send(counts_.data(), static_cast<int>(counts_.size()), MPI_UINT32_T, rank_);
  }
  void receive_counts(Exchange& exchange) {
    exchange.receive(counts_.data(), static_cast<int>(counts_.size()), MPI_UINT32_T, rank_);
  }
  void start() { left_ = std::accumulate(counts_.begin(), counts_.end(), std::size_t{0}); }

  void send_parcel(Exchange& exchange) {
    if (!open_parcel()) return;
    walk([&](Particles& cell, float* packed, std::size_t count) {
      for (int s = 0; s < cell.streams(); ++s) std::copy_n(cell.stream(s) + done_, count, packed + s * count);
      if (done_ + count == cell.size()) cell = Particles(cell.dimensions(), cell.are_markers());
    });
    exchange.send(parcel_.data(), static_cast<int>(parcel_.size()), MPI_FLOAT, rank_);
  }
  void receive_parcel(Exchange& exchange) {
    if (open_parcel()) exchange.receive(parcel_.data(), static_cast<int>(parcel_.size()), MPI_FLOAT, rank_);
  }
  void unpack_parcel() {
    walk([&](Particles& cell, const float* packed, std::size_t count) {
      if (done_ == 0) cell.resize(counts_[next_]);
      for (int s = 0; s < cell.streams(); ++s) std::copy_n(packed + s * count, count, cell.stream(s) + done_);
    });
  }

 private:
  static constexpr std::size_t parcel_particles = 65536;

  std::size_t streams() const { return streams_; }

  /// Returns whether any particle was left for it.
  bool open_parcel() {
    const std::size_t count = std::min(left_, parcel_particles);
    left_ -= count;
    parcel_.resize(count * streams());
    return count > 0;
  }

  /// Calls visit(cell, its place in the parcel, count) for each piece of a cell in the open parcel.
  template <class Visit>
  void walk(Visit visit) {
    for (std::size_t at = 0; at < parcel_.size();) {
      const std::size_t count = std::min(counts_[next_] - done_, (parcel_.size() - at) / streams());
      if (count > 0) visit(*cells_[next_], parcel_.data() + at, count);
      at += count * streams();
      done_ += count;
      if (done_ == counts_[next_]) {
        ++next_;
        done_ = 0;
      }
    }
  }

  int rank_;
  int streams_;
  std::vector<Particles*> cells_;
  std::vector<std::uint32_t> counts_;
  std::vector<float> parcel_;
  std::size_t left_ = 0;  // particles in no parcel yet
  std::size_t next_ = 0;  // the cell that the walk has reached,
  std::size_t done_ = 0;  // and the particle in it
};

}  // namespace

void redistribute(const Grid& from, Species& old, const Grid& to, Species& fresh) {
  Exchange exchange(from, to);
  const bool markers = old.front().are_markers();
  fresh.clear();
  fresh.reserve(to.cells().size());
  for (const Cell& cell : to.cells()) {
    fresh.emplace_back(to.dimensions(), markers);
    if (from.owns(cell.index)) std::swap(fresh.back(), old[from.local(cell.index)]);
  }

  std::vector<Convoy> leaving;
  std::vector<Convoy> arriving;
  for (const Share& share : exchange.leaving()) {
    if (share.rank != from.rank()) leaving.emplace_back(share, from, old);
  }
  for (const Share& share : exchange.arriving()) {
    if (share.rank != to.rank()) arriving.emplace_back(share, to, fresh);
  }
  for (Convoy& convoy : arriving) convoy.receive_counts(exchange);
  for (const Convoy& convoy : leaving) convoy.send_counts(exchange);
  exchange.wait();
  for (Convoy& convoy : arriving) convoy.start();
  for (Convoy& convoy : leaving) convoy.start();

  // Both ends post a convoy's nth parcel in their nth round, so no round waits for a later one.
  for (;;) {
    for (Convoy& convoy : arriving) convoy.receive_parcel(exchange);
    for (Convoy& convoy : leaving) convoy.send_parcel(exchange);
    if (!exchange.wait()) return;
    for (Convoy& convoy : arriving) convoy.unpack_parcel();
  }
}

}  // namespace devia
