#include "particles/visitors.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace devia {
namespace {

/// Heads each particle's values.
struct Label {
  static constexpr std::size_t floats = 2;
  static constexpr std::uint32_t far = 1U << 31U;

  static Label at(const float* start) {
    Label label{};
    std::memcpy(&label, start, sizeof label);
    return label;
  }

  std::uint32_t source;  ///< its Cell::local, plus `far` if the particle comes so
  std::uint32_t key;
};

/// Particles from one source that follow each other in a parcel.
struct Party {
  Count place;
  const float* begin;
  const float* end;
};

}  // namespace

void Visitors::post(const Cell& source, bool is_far, int rank, std::size_t key,
                    std::span<const float> values) {
  const Label label{static_cast<std::uint32_t>(source.local) | (is_far ? Label::far : 0),
                    static_cast<std::uint32_t>(key)};
  float* room = post_.room(rank, Label::floats + values.size());
  std::memcpy(room, &label, sizeof label);
  std::ranges::copy(values, room + Label::floats);
}

void Visitors::sort(std::size_t keys, std::size_t streams) {
  sorted_.clear();
  if (post_.own().empty() && post_.received().empty()) return;
  const std::size_t size = Label::floats + streams;
  std::vector<Party> parties;
  starts_.assign(keys + 2, 0);
  for (const auto* parcels : {&post_.own(), &post_.received()}) {
    for (const Parcel& parcel : *parcels) {
      const Brick brick = brick_of(grid_.ownership(), parcel.sender);
      const float* const first = parcel.data.get();
      for (const float* at = first; at < first + parcel.size; at += size) {
        const Label label = Label::at(at);
        ++starts_[label.key + 2];
        if (at == first || label.source != Label::at(at - size).source) {
          const auto local = static_cast<int>(label.source & ~Label::far);
          const int row = local / brick.extent(0);
          const Index3 cell{brick.begin[0] + local % brick.extent(0), brick.begin[1] + row % brick.extent(1),
                            brick.begin[2] + row / brick.extent(1)};
          parties.push_back(
              {itinerary_.place(cell) + (label.source >= Label::far ? itinerary_.last_place() : 0), at, at});
        }
        parties.back().end += size;
      }
    }
  }
  std::ranges::stable_sort(parties, {}, &Party::place);
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  sorted_.resize(starts_.back());
  const auto& order = itinerary_.order;
  std::uint32_t turn = 0;
  for (const Party& party : parties) {
    while (turn < order.size() && itinerary_.place(grid_.cells()[order[turn]].index) < party.place) ++turn;
    for (const float* at = party.begin; at < party.end; at += size)
      sorted_[starts_[Label::at(at).key + 1]++] = {turn, at + Label::floats};
  }
}

}  // namespace devia
