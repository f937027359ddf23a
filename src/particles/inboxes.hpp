#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "devia/particles/particles.hpp"
#include "particles/departures.hpp"
#include "particles/visitors.hpp"

namespace devia {

/// Where the arrivals of each cell and species go. Until a cell has drifted they wait in a bag. It is then
/// `open`ed, and they go straight to the end of its streams, until it is closed. A key is Cell::local times
/// the number of species, plus the species.
class Inboxes {
 public:
  /// The end of some streams.
  struct Inbox {
    float* next = nullptr;
    std::uint32_t pitch = 0;
    std::uint32_t room = 0;
    std::uint32_t bag = 0;  ///< its number; 0 is none
    bool is_open = false;
    bool notes_turns =
        false;  ///< of the sources, in a further stream, so that visitors can line up among them
  };

  /// The species must outlive it.
  Inboxes(const std::vector<Species*>& species, const Itinerary& itinerary);

  std::size_t size() const { return inboxes_.size(); }
  Inbox& operator[](std::size_t key) { return inboxes_[key]; }

  /// Adds a particle whose S values lie `pitch` apart.
  template <int S>
  void add(Inbox& inbox, const float* values, std::ptrdiff_t pitch, std::uint32_t turn) {
    if (inbox.room == 0) [[unlikely]]
      make_room(inbox, 1);
    std::array<float, S> copy;  // a load that follows the stores might wait for their addresses
#pragma GCC unroll 8
    for (int s = 0; s < S; ++s) copy[s] = values[s * pitch];
    const Inbox end = inbox;
    --inbox.room;
    ++inbox.next;
#pragma GCC unroll 8
    for (std::size_t s = 0; s < S; ++s) end.next[s * end.pitch] = copy[s];
    if (end.notes_turns) end.next[std::size_t{S} * end.pitch] = std::bit_cast<float>(turn);
  }

  /// Room for many at once, with a vector of slack. The inbox must not note turns.
  StreamsEnd add_many(Inbox& inbox, std::size_t count) {
    const std::size_t needed = count + (inbox.is_open ? 1 : Particles::slack);  // so that it has an end
    if (inbox.room < needed) make_room(inbox, needed);
    inbox.room -= static_cast<std::uint32_t>(count);
    return {std::exchange(inbox.next, inbox.next + count), inbox.pitch};
  }

  void open(std::size_t key);
  /// Afterwards the cell holds all that has arrived.
  void close(std::size_t key, std::span<const Visitors::Visitor> visitors = {});

 private:
  Particles& cell_of(std::size_t key) const {
    return species_.size() == 1 ? (*species_[0])[key]
                                : (*species_[key % species_.size()])[key / species_.size()];
  }
  void make_room(Inbox& inbox, std::size_t more);
  void empty_bag(Inbox& inbox, std::span<const Visitors::Visitor> visitors, Particles& particles);

  const std::vector<Species*>& species_;
  std::vector<Inbox> inboxes_;
  std::vector<std::vector<float>> bags_{1};
  std::vector<std::uint32_t> spare_;  // bags; the last is likeliest to be in cache
};

}  // namespace devia
