#include "devia/particles/migration.hpp"

#include <limits>
#include <utility>

#include "devia/fluid/fields.hpp"
#include "particles/departures.hpp"
#include "particles/inboxes.hpp"
#include "particles/route.hpp"
#include "particles/upcoming.hpp"

namespace devia {
namespace {

/// A larger strip would outgrow the cache, and a smaller one leaves more cells waiting for the next.
std::array<int, 2> strip_for(const Box& box, Migration::Order order) {
  if (order == Migration::Order::in_strips && box.cells[2] > 1) return {32, 8};
  return {box.cells[0], box.cells[1]};
}

Vec3 shift_of(int direction, int dimensions) {
  if (dimensions == 1) return {1.0 * (direction - Departures::stays), 0, 0};
  const int y = direction / 3;
  const int z = direction / 9;
  return {direction % 3 - 1.0, y % 3 - 1.0, z - 1.0};
}

/// Moves a particle whose values lie side by side, and returns its shift in cells.
Vec3 fly(float* values, const Vec3& cells_per_speed, int dimensions) {
  Vec3 shift{};
  for (int a = 0; a < dimensions; ++a) {
    const double position = std::abs(values[3 + a]) + values[a] * cells_per_speed[a];
    shift[a] = std::floor(position);
    values[3 + a] =
        std::copysign(std::min(static_cast<float>(position - shift[a]), 1 - 0x1p-24F), values[3 + a]);
  }
  return shift;
}

}  // namespace

/// Most leavers are copied once, to a cell or a bag that is in cache. So main memory is read once a step, and
/// few particles are in transit at any time.
class Migration::Parts {
 public:
  Parts(const Grid& grid, std::vector<Species*> species, Order order)
      : itinerary(grid, strip_for(grid.box(), order)),
        post(grid.comm()),
        grid(grid),
        is_prompt_(order == Order::in_strips),
        species_(std::move(species)),
        visitors_(grid, itinerary, post),
        inboxes_(species_, itinerary) {
    for (int a = 0; a < 3; ++a) {
      open_[a] = resolves(grid.box(), a);
      per_width_[a] = 1 / grid.box().spacing(a);
    }
    for (const Cell& cell : grid.cells()) plan_neighbourhood(cell);
  }

  void drift(const Cell& cell, double time, const Visit& complete) {
    const Vec3 cells_per_speed{time * per_width_[0], time * per_width_[1], time * per_width_[2]};
    for (std::size_t species = 0; species < species_.size(); ++species) {
      Particles& particles = (*species_[species])[cell.local];
      if (!particles.empty()) {
        departures_.soon = Upcoming((*species_[species])[after(cell, 2)]);
        departures_.next = Upcoming((*species_[species])[after(cell, 1)]);
        departures_.sideways.reset();
        if (is_wide_open(cell, species)) departures_.sideways.emplace();
        find_departures(particles, cells_per_speed, open_, departures_);
        with_streams(particles.streams(),
                     [&](auto streams) { send_off<streams()>(cell, species, cells_per_speed); });
        departures_.sideways ? send_sideways(particles, departures_, sideways_ends(cell, species))
                             : drop_leavers(particles, departures_);
      }
      if (is_prompt_) inboxes_.open(cell.local * species_.size() + species);
    }
    if (is_prompt_ && complete) close_until(itinerary.turns[cell.local] + 1, complete);
  }

  void deliver(const Visit& complete) {
    close_until(itinerary.order.size(), complete);
    closed_ = 0;
    post.finish();
    if (!species_.empty()) visitors_.sort(inboxes_.size(), species_.front()->front().streams());
    for (const Cell& cell : grid.cells()) {
      bool changes = itinerary.borders(cell.local);
      for (std::size_t key = cell.local * species_.size(); key < (cell.local + 1) * species_.size(); ++key) {
        changes |= !visitors_.to(key).empty();
        if (changes) inboxes_.close(key, visitors_.to(key));
      }
      if (changes && complete) complete(cell);
    }
    post.clear();
  }

  const Itinerary itinerary;
  Post post;
  const Grid& grid;

 private:
  static constexpr std::int64_t unusual = std::numeric_limits<std::int64_t>::min();

  /// The cell whose turn is so many later, or the last.
  std::size_t after(const Cell& cell, std::size_t turns) const {
    return itinerary.order[std::min(itinerary.turns[cell.local] + turns, itinerary.order.size() - 1)];
  }

  /// Cells that lie alike between the brick's faces have the same neighbourhood.
  void plan_neighbourhood(const Cell& cell) {
    const int reach = Departures::reach(grid.dimensions());
    int kind = 0;
    for (int a = 0; a < grid.dimensions(); ++a) {
      const int place = cell.index[a] - grid.begin()[a];
      kind = (2 * reach + 1) * kind +
             (place < reach ? place : std::max(reach, 2 * reach + 1 + place - grid.extent()[a]));
    }
    kinds_.push_back(static_cast<std::uint8_t>(kind));
    auto& steps = neighbourhoods_[kind];
    if (std::exchange(steps[Departures::far], unusual) == unusual) return;
    for (int direction = 0; direction < Departures::far; ++direction) {
      const Route route(grid, cell, shift_of(direction, grid.dimensions()));
      const bool plain = route.rank == grid.rank() && route.mirrored == 0;
      steps[direction] =
          plain ? static_cast<std::int64_t>((route.local - cell.local) * species_.size()) : unusual;
    }
  }

  /// Whether a cell lies on a line, has many particles, and each direction takes them to another cell of this
  /// rank.
  bool is_wide_open(const Cell& cell, std::size_t species) {
    constexpr std::size_t many = 256;
    constexpr int reach = Departures::reach(1);
    if (grid.dimensions() > 1 || (*species_[species])[cell.local].size() < many ||
        grid.box().cells[0] <= 2 * reach)
      return false;
    const auto steps =
        std::span(neighbourhoods_[kinds_[cell.local]]).subspan(Departures::stays - reach, 2 * reach + 1);
    const auto notes_turns = [&](int shift) {
      return inboxes_[cell.local * species_.size() + species + steps[reach + shift]].notes_turns;
    };
    return std::ranges::count(steps, unusual) == 0 && !notes_turns(-1) && !notes_turns(1);
  }

  std::array<StreamsEnd, 2> sideways_ends(const Cell& cell, std::size_t species) {
    const auto end = [&](int side) {
      const std::int64_t step = neighbourhoods_[kinds_[cell.local]][Departures::stays + 2 * side - 1];
      return inboxes_.add_many(inboxes_[cell.local * species_.size() + species + step],
                               departures_.sideways.value()[side]);
    };
    return {end(0), end(1)};
  }

  template <int S>
  [[gnu::noinline]] void send_off(const Cell& cell, std::size_t species, const Vec3& cells_per_speed) {
    const auto& steps = neighbourhoods_[kinds_[cell.local]];
    const Particles& particles = (*species_[species])[cell.local];
    const float* const values = particles.stream(0);
    const std::ptrdiff_t pitch = particles.stream(1) - values;
    const std::int32_t* const directions = departures_.directions.data();
    const std::uint32_t turn = itinerary.turns[cell.local];
    Inboxes::Inbox* const own = &inboxes_[cell.local * species_.size() + species];
    known_routes_ = 0;
    for (const std::int32_t leaver : std::span(departures_.leavers).first(departures_.count)) {
      if (const std::int64_t step = steps[directions[leaver]]; step != unusual) [[likely]] {
        inboxes_.add<S>(own[step], values + leaver, pitch, turn);
      } else {
        send_unusual<S>(cell, species, leaver, cells_per_speed);
      }
    }
  }

  /// One that goes far, meets a wall, or leaves the rank.
  template <int S>
  [[gnu::noinline]] void send_unusual(const Cell& cell, std::size_t species, std::int32_t leaver,
                                      const Vec3& cells_per_speed) {
    std::array<float, Particles::most_streams> values{};
    for (int s = 0; s < S; ++s) values[s] = (*species_[species])[cell.local].stream(s)[leaver];
    const int direction = departures_.directions[leaver];
    const bool is_far = direction == Departures::far;
    Route& route = routes_[direction];
    if (is_far) {
      route = {grid, cell, fly(values.data(), cells_per_speed, grid.dimensions())};
    } else if ((known_routes_ >> direction & 1U) == 0) {
      route = {grid, cell, shift_of(direction, grid.dimensions())};
      known_routes_ |= 1U << direction;
    }
    route.reflect(values.data());
    const std::size_t key = route.local * species_.size() + species;
    if (is_far || route.rank != grid.rank())
      return visitors_.post(cell, is_far, route.rank, key, std::span(values).first(S));
    inboxes_.add<S>(inboxes_[key], values.data(), 1, itinerary.turns[cell.local]);
  }

  /// The cells whose neighbours have all had their turn before this one.
  void close_until(std::size_t turn, const Visit& complete) {
    const auto& cells = itinerary.completions;
    for (; closed_ < cells.size() && itinerary.complete[cells[closed_]] < turn; ++closed_) {
      for (std::size_t species = 0; species < species_.size(); ++species)
        inboxes_.close(cells[closed_] * species_.size() + species);
      if (complete) complete(grid.cells()[cells[closed_]]);
    }
  }

  bool is_prompt_;  // else all arrivals wait for `deliver`
  std::vector<Species*> species_;
  Visitors visitors_;
  Inboxes inboxes_;
  std::array<bool, 3> open_{};
  Vec3 per_width_{};
  std::vector<std::uint8_t> kinds_;
  /// By a cell's kind: what each direction adds to a key.
  std::array<std::array<std::int64_t, Departures::far + 1>, 27> neighbourhoods_{};
  Departures departures_;
  std::array<Route, Departures::far + 1> routes_{};  // the unusual ones of the cell at hand
  std::uint32_t known_routes_ = 0;                   // a bit for each
  std::size_t closed_ = 0;                           // of the completions
};

Migration::Migration(const Grid& grid, std::vector<Species*> species, Order order)
    : parts_(std::make_unique<Parts>(grid, std::move(species), order)) {}

Migration::~Migration() = default;

const std::vector<std::uint32_t>& Migration::order() const { return parts_->itinerary.order; }

void Migration::drift(const Cell& cell, double time, const Visit& complete) {
  parts_->drift(cell, time, complete);
}

void Migration::send() { parts_->post.send(); }

void Migration::listen() { parts_->post.listen(); }

void Migration::deliver(const Visit& complete) { parts_->deliver(complete); }

void Migration::drift_all(double time) {
  for (const std::uint32_t local : order()) drift(parts_->grid.cells()[local], time);
  send();
  deliver();
}

}  // namespace devia
