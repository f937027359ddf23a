#include <algorithm>
#include <cstring>
#include <limits>
#include <utility>

#include "core/prefetch.hpp"
#include "devia/fluid/fields.hpp"
#include "particles/departures.hpp"
#include "particles/log.hpp"
#include "particles/transit.hpp"

namespace devia {
namespace {

Vec3 shift_of(int direction) {
  const int y = direction / 3;
  const int z = direction / 9;
  return {direction % 3 - 1.0, y % 3 - 1.0, z - 1.0};
}

/// A drift writes the leavers into a log. Once all of a cell's neighbours have drifted it takes its arrivals
/// in, mostly while they and it are still in cache. So the log is short, and main memory is read once.
/// Arrivals that must wait longer have logs of their own. Particles that go far always come by post, and line
/// up last.
class Singles final : public Transit {
 public:
  Singles(const Grid& grid, const std::vector<Species*>& species, const Itinerary& itinerary, Post& post)
      : grid_(grid), species_(species), itinerary_(itinerary), post_(post) {
    for (int a = 0; a < 3; ++a) open_[a] = resolves(grid.box(), a);
    for (const Itinerary::Stop& stop : itinerary.stops)
      inboxes_.insert(inboxes_.end(), species.size(), {.log = stop.wait});
    plan_neighbourhoods();
  }

  void drift(const Cell& cell, double time, const Migration::Visit& complete) override {
    const Box& box = grid_.box();
    for (std::size_t species = 0; species < species_.size(); ++species) {
      Particles& particles = (*species_[species])[cell.local];
      if (particles.empty()) continue;
      const Vec3 cells_per_speed{time / box.spacing(0), time / box.spacing(1), time / box.spacing(2)};
      find_departures(particles, cells_per_speed, open_, departures_);
      with_streams(particles.streams(),
                   [&](auto streams) { log_leavers<streams()>(cell, species, cells_per_speed); });
      drop_leavers(particles, departures_);
    }
    const std::uint32_t turn = itinerary_.turns[cell.local];
    join_due(turn, complete);
    for (TransitLog& log : logs_) log.forget(turn);
  }

  void deliver(const Migration::Visit& complete) override {
    join_due(static_cast<std::uint32_t>(grid_.cells().size() - 1), complete);
    read_post(post_.own());
    read_post(post_.received());
    std::ranges::stable_sort(visitors_, {}, [](const Visitor& v) { return std::pair(v.key, v.place); });
    for (const Cell& cell : grid_.cells()) {
      const bool is_visited = next_visitor_ < visitors_.size() &&
                              visitors_[next_visitor_].key < (cell.local + 1) * species_.size();
      if (itinerary_.stops[cell.local].wait != Itinerary::for_post && !is_visited) continue;
      prefetch_for(cell.local + 1);
      join(cell.local);
      complete(cell);
    }
    for (TransitLog& log : logs_) log.clear();
    visitors_.clear();
    joined_ = next_visitor_ = 0;
  }

 private:
  // A key is Cell::local times the number of species, plus the species. In the post, a record follows its
  // source's Cell::local, which has `far_flag` if it goes far, and its key on the other rank.
  static constexpr std::uint32_t far_flag = 1U << 31U;
  static constexpr std::int64_t unusual = std::numeric_limits<std::int64_t>::min();

  /// The records for one key are linked, from the last backwards.
  struct Link {
    const Link* earlier;
    std::uint32_t turn;  ///< of the source
  };
  template <int S>
  struct Record : Link {
    std::array<float, S> values;
  };
  struct Inbox {
    const Link* last = nullptr;
    std::uint32_t count = 0;
    std::uint32_t log = 0;
  };
  /// One that came by post.
  struct Visitor {
    std::uint32_t key;
    std::uint32_t precedes;  ///< those from this turn on
    Count place;             ///< its source's, plus the last place if it came far
    const float* record;
  };
  struct Way {
    int rank;
    std::size_t local;
    unsigned mirrored;
  };

  int streams() const { return species_.front()->front().streams(); }

  Way way_of(const Cell& cell, const Vec3& shift) const {
    const Route route(grid_.box(), cell, shift);
    if (grid_.owns(route.cell)) return {grid_.rank(), grid_.local(route.cell), route.mirrored};
    const int rank = grid_.owner(route.cell);
    return {rank, static_cast<std::size_t>(brick_of(grid_.ownership(), rank).place(route.cell)),
            route.mirrored};
  }

  /// Whether a cell is the first, an inner or the last one of the brick, along each axis.
  int kind_of(const Cell& cell) const {
    int kind = 0;
    for (int a = 2; a >= 0; --a) {
      const int place = cell.index[a] - grid_.begin()[a];
      kind = 3 * kind + (place == 0 ? 0 : place + 1 < grid_.extent()[a] ? 1 : 2);
    }
    return kind;
  }

  void plan_neighbourhoods() {
    const Index3& extent = grid_.extent();
    for (int kind = 0; kind < 27; ++kind) {
      Index3 index = grid_.begin();
      for (int a = 0, digits = kind; a < 3; ++a, digits /= 3)
        index[a] += digits % 3 == 2 ? extent[a] - 1 : std::min(digits % 3, extent[a] - 1);
      const Cell& cell = grid_.cells()[grid_.local(index)];
      neighbourhoods_[kind].fill(unusual);
      for (int direction = 0; direction < Departures::far; ++direction) {
        const Way way = way_of(cell, shift_of(direction));
        if (way.rank == grid_.rank() && way.mirrored == 0)
          neighbourhoods_[kind][direction] =
              static_cast<std::int64_t>((way.local - cell.local) * species_.size());
      }
    }
  }

  template <int S>
  [[gnu::noinline]] void log_leavers(const Cell& cell, std::size_t species, const Vec3& cells_per_speed) {
    const auto& steps = neighbourhoods_[kind_of(cell)];
    const Particles& particles = (*species_[species])[cell.local];
    const float* const values = particles.stream(0);
    const std::ptrdiff_t pitch = particles.stream(1) - values;
    const std::size_t own_key = cell.local * species_.size() + species;
    const std::int32_t* const directions = departures_.directions.data();
    const std::uint32_t turn = itinerary_.turns[cell.local];
    const std::array dues{turn + itinerary_.brief_wait, itinerary_.stops[cell.local].horizon,
                          ~std::uint32_t{0}};
    Inbox* const own = &inboxes_[own_key];
    const auto add = [&](Inbox& inbox) {
      std::byte*& next = logs_[inbox.log].next;
      auto* const record = new (next) Record<S>;
      next += sizeof(Record<S>);
      record->earlier = std::exchange(inbox.last, record);
      record->turn = turn;
      ++inbox.count;
      return record->values.data();
    };
    const auto copy = [=](std::int32_t leaver, float* to) {
      const float* from = values + leaver;
#pragma GCC unroll 8
      for (int s = 0; s < S; ++s, from += pitch) to[s] = *from;
    };
    known_ways_ = 0;
    constexpr std::size_t batch = 64;
    for (std::size_t first = 0; first < departures_.count; first += batch) {
      const auto leavers =
          std::span(departures_.leavers).subspan(first, std::min(batch, departures_.count - first));
      for (std::size_t k = 0; k < logs_.size(); ++k)
        logs_[k].reserve(leavers.size() * sizeof(Record<S>), dues[k]);
      for (const std::int32_t leaver : leavers) {
        const std::int64_t step = steps[directions[leaver]];
        if (step != unusual) [[likely]] {
          copy(leaver, add(own[step]));
          continue;
        }
        std::array<float, S> record;
        copy(leaver, record.data());
        if (Inbox* inbox = dispatch(cell, species, directions[leaver], cells_per_speed, record.data()))
          std::ranges::copy(record, add(*inbox));
      }
    }
  }

  /// For one that goes far, meets a wall, or leaves the rank. Returns its inbox, unless it has been posted.
  [[gnu::noinline]] Inbox* dispatch(const Cell& cell, std::size_t species, int direction,
                                    const Vec3& cells_per_speed, float* record) {
    Way& way = ways_[direction];
    if (direction == Departures::far) {
      Vec3 shift{};
      for (int a = 0; a < grid_.dimensions(); ++a) {
        const double position = std::abs(record[3 + a]) + record[a] * cells_per_speed[a];
        shift[a] = std::floor(position);
        record[3 + a] =
            std::copysign(std::min(static_cast<float>(position - shift[a]), 1 - 0x1p-24F), record[3 + a]);
      }
      way = way_of(cell, shift);
    } else if ((known_ways_ >> direction & 1U) == 0) {
      way = way_of(cell, shift_of(direction));
      known_ways_ |= 1U << direction;
    }
    reflect(way.mirrored, record, 1);
    const std::size_t key = way.local * species_.size() + species;
    const bool is_far = direction == Departures::far;
    if (way.rank == grid_.rank() && !is_far) return &inboxes_[key];
    float* room = post_.room(way.rank, 2 + streams());
    const std::array label{static_cast<std::uint32_t>(cell.local) | (is_far ? far_flag : 0),
                           static_cast<std::uint32_t>(key)};
    std::memcpy(room, label.data(), sizeof label);
    std::copy_n(record, streams(), room + 2);
    return nullptr;
  }

  void read_post(const std::vector<Parcel>& parcels) {
    for (const Parcel& parcel : parcels) {
      const Brick brick = brick_of(grid_.ownership(), parcel.sender);
      Visitor visitor{};
      std::array<std::uint32_t, 2> label{};
      for (std::size_t at = 0; at < parcel.size; at += 2 + streams()) {
        const std::uint32_t last_source = label[0];
        std::memcpy(label.data(), parcel.data.get() + at, sizeof label);
        if (at == 0 || label[0] != last_source) {
          const auto local = static_cast<int>(label[0] & ~far_flag);
          const int row = local / brick.extent(0);
          visitor.place = itinerary_.place({brick.begin[0] + local % brick.extent(0),
                                            brick.begin[1] + row % brick.extent(1),
                                            brick.begin[2] + row / brick.extent(1)}) +
                          (label[0] >= far_flag ? itinerary_.last_place() : 0);
          const auto& order = itinerary_.order;
          const auto place_of = [&](std::uint32_t own) { return itinerary_.place(grid_.cells()[own].index); };
          visitor.precedes = static_cast<std::uint32_t>(
              std::ranges::upper_bound(order, visitor.place, {}, place_of) - order.begin());
        }
        visitor.key = label[1];
        visitor.record = parcel.data.get() + at + 2;
        visitors_.push_back(visitor);
      }
    }
  }

  /// The ends of a cell's streams, where its arrivals will go.
  void prefetch_for(std::size_t local) const {
    if (local >= grid_.cells().size()) return;
    const Particles& particles = (*species_.front())[local];
    const std::size_t count = std::min<std::size_t>(inboxes_[local * species_.size()].count, 48);
    const float* end = particles.stream(0) + particles.size();
    const std::ptrdiff_t pitch = particles.stream(1) - particles.stream(0);
    for (std::size_t i = 0; i < count; i += 16) {
      for (int s = 0; s < particles.streams(); ++s) prefetch(end + s * pitch + i + 8);
    }
  }

  void join_due(std::uint32_t turn, const Migration::Visit& complete) {
    const auto& cells = itinerary_.completions;
    for (; joined_ < cells.size() && itinerary_.stops[cells[joined_]].complete <= turn; ++joined_) {
      if (joined_ + 1 < cells.size()) prefetch_for(cells[joined_ + 1]);
      join(cells[joined_]);
      complete(grid_.cells()[cells[joined_]]);
    }
  }

  void join(std::size_t local) {
    for (std::size_t species = 0; species < species_.size(); ++species) {
      const std::size_t key = local * species_.size() + species;
      const std::size_t first = next_visitor_;
      while (next_visitor_ < visitors_.size() && visitors_[next_visitor_].key == key) ++next_visitor_;
      Particles& particles = (*species_[species])[local];
      if (inboxes_[key].count == 0 && next_visitor_ == first) continue;
      with_streams(particles.streams(), [&](auto streams) {
        join<streams()>(particles, key, std::span(visitors_).subspan(first, next_visitor_ - first));
      });
    }
  }

  template <int S>
  void join(Particles& particles, std::size_t key, std::span<const Visitor> visitors) {
    Inbox& inbox = inboxes_[key];
    particles.resize(particles.size() + std::exchange(inbox.count, 0) + visitors.size());
    const std::ptrdiff_t pitch = particles.stream(1) - particles.stream(0);
    float* values = particles.stream(0) + particles.size();
    const auto prepend = [&](const float* record) {
      --values;
#pragma GCC unroll 8
      for (int s = 0; s < S; ++s) values[s * pitch] = record[s];
    };
    auto visitor = visitors.rbegin();
    for (const Link* link = std::exchange(inbox.last, nullptr); link != nullptr; link = link->earlier) {
      for (; visitor != visitors.rend() && visitor->precedes > link->turn; ++visitor)
        prepend(visitor->record);
      prepend(static_cast<const Record<S>*>(link)->values.data());
    }
    for (; visitor != visitors.rend(); ++visitor) prepend(visitor->record);
  }

  const Grid& grid_;
  const std::vector<Species*>& species_;
  const Itinerary& itinerary_;
  Post& post_;
  std::array<bool, 3> open_{};
  /// By `kind_of` a cell: what each direction adds to a key.
  std::array<std::array<std::int64_t, Departures::far + 1>, 27> neighbourhoods_{};
  std::array<Way, Departures::far + 1> ways_{};  ///< the unusual ones of the cell at hand
  std::uint32_t known_ways_ = 0;                 ///< a bit for each

  Departures departures_;
  std::array<TransitLog, Itinerary::waits> logs_;
  std::vector<Inbox> inboxes_;  ///< by key
  std::size_t joined_ = 0;      ///< of the completions

  std::vector<Visitor> visitors_;
  std::size_t next_visitor_ = 0;
};

}  // namespace

std::unique_ptr<Transit> one_by_one(const Grid& grid, const std::vector<Species*>& species,
                                    const Itinerary& itinerary, Post& post) {
  return std::make_unique<Singles>(grid, species, itinerary, post);
}

}  // namespace devia
