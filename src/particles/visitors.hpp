#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "particles/itinerary.hpp"
#include "particles/post.hpp"

namespace devia {

/// The particles that travel by post: to another rank, or far. Each goes to a key, which stands for a cell
/// and a species on the receiving rank. They line up by their source's place in the itinerary, and those from
/// far last.
class Visitors {
 public:
  struct Visitor {
    std::uint32_t precedes;  ///< the arrivals from this rank's cells from this turn on
    const float* values;
  };

  /// All arguments must outlive it.
  Visitors(const Grid& grid, const Itinerary& itinerary, Post& post)
      : grid_(grid), itinerary_(itinerary), post_(post) {}

  void post(const Cell& source, bool is_far, int rank, std::size_t key, std::span<const float> values);
  /// Once the post has come.
  void sort(std::size_t keys, std::size_t streams);
  std::span<const Visitor> to(std::size_t key) const {
    return sorted_.empty() ? std::span<const Visitor>()
                           : std::span(sorted_).subspan(starts_[key], starts_[key + 1] - starts_[key]);
  }

 private:
  const Grid& grid_;
  const Itinerary& itinerary_;
  Post& post_;
  std::vector<Visitor> sorted_;
  std::vector<std::size_t> starts_;  // by key
};

}  // namespace devia
