#include "devia/particles/migration.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "devia/fluid/fields.hpp"
#include "devia/particles/push.hpp"
#include "particles/post.hpp"

namespace devia {
namespace {

/// Heads the particles that go from one cell to another. Their streams follow, one after the other.
struct Header {
  Count source;
  Count destination;  ///< Cell::local on this rank, or the cell's number on another
  std::uint32_t count;
  std::uint32_t species;
};
constexpr std::size_t header_floats = sizeof(Header) / sizeof(float);

struct Packet {
  Header header;
  const float* streams;
};

template <class Visit>
void for_each_packet(const std::vector<Parcel>& parcels, int streams, Visit visit) {
  for (const Parcel& parcel : parcels) {
    for (std::size_t at = 0; at < parcel.size;) {
      Packet packet{{}, parcel.data.get() + at + header_floats};
      std::memcpy(&packet.header, parcel.data.get() + at, sizeof(Header));
      visit(packet);
      at += header_floats + std::size_t{packet.header.count} * streams;
    }
  }
}

}  // namespace

struct Migration::Route {
  Index3 cell;
  unsigned mirrored;  ///< a bit for each axis
};

Migration::Migration(const Grid& grid, std::vector<Species*> species)
    : grid_(grid),
      species_(std::move(species)),
      post_(std::make_unique<Post>(grid.comm())),
      leavers_(std::make_unique<Leavers>()) {}

Migration::~Migration() = default;

void Migration::drift(const Cell& cell, double time) {
  const Box& box = grid_.box();
  const Vec3 cells_per_speed{time / box.spacing(0), time / box.spacing(1), time / box.spacing(2)};
  const std::array<bool, 3> open{resolves(box, 0), resolves(box, 1), resolves(box, 2)};
  for (unsigned species = 0; species < species_.size(); ++species) {
    Particles& particles = (*species_[species])[cell.local];
    std::size_t kept = 0;
    for (std::size_t first = 0; first < particles.size(); first += Leavers::most) {
      kept = devia::drift(particles, first, kept, cells_per_speed, open, *leavers_);
      post_leavers(cell, species);
      post_fliers(cell, species);
    }
    particles.resize(kept);
  }
}

Migration::Route Migration::route(const Cell& cell, const std::array<Count, 3>& shift) const {
  const Box& box = grid_.box();
  Route route{cell.index, 0};
  for (int a = 0; a < box.dimensions; ++a) {
    const Count index = cell.index[a] + shift[a];
    if (index >= 0 && index < box.cells[a]) {
      route.cell[a] = static_cast<int>(index);
    } else {
      const Image image = image_of(static_cast<int>(index % (Count{2} * box.cells[a])), box.cells[a], box.boundary[a]);
      route.cell[a] = image.cell;
      route.mirrored |= static_cast<unsigned>(image.mirrored) << a;
    }
  }
  return route;
}

float* Migration::open_packet(const Cell& cell, const Route& route, unsigned species, std::size_t count) {
  const bool here = grid_.owns(route.cell);
  const Header header{cell.number, here ? static_cast<Count>(grid_.local(route.cell)) : grid_.box().number(route.cell),
                      static_cast<std::uint32_t>(count), species};
  float* room =
      post_->room(here ? grid_.rank() : grid_.owner(route.cell), header_floats + count * (3 + grid_.dimensions()));
  std::memcpy(room, &header, sizeof(Header));
  return room + header_floats;
}

void Migration::reflect(const Route& route, float* streams, std::size_t count) const {
  for (int a = 0; a < grid_.dimensions(); ++a) {
    if ((route.mirrored >> a & 1U) == 0) continue;
    float* velocity = streams + a * count;
    float* offset = streams + (3 + a) * count;
    for (std::size_t i = 0; i < count; ++i) {
      velocity[i] = -velocity[i];
      offset[i] = std::copysign(std::min(1 - std::abs(offset[i]), 1 - 0x1p-24F), offset[i]);
    }
  }
}

/// A counting sort by direction, straight into the packets.
void Migration::post_leavers(const Cell& cell, unsigned species) {
  const Leavers& leavers = *leavers_;
  std::array<std::uint32_t, 27> counts{};
  std::uint32_t taken = 0;  // a bit for each direction
  for (std::size_t i = 0; i < leavers.count; ++i) {
    const auto direction = static_cast<int>(leavers.direction[i]);
    ++counts[direction];
    taken |= 1U << direction;
  }
  std::array<Route, 27> routes;
  std::array<float*, 27> next;
  std::uint32_t reflected = 0;
  for (; taken != 0; taken &= taken - 1) {
    const int d = std::countr_zero(taken);
    routes[d] = route(cell, {d % 3 - 1, d / 3 % 3 - 1, d / 9 - 1});
    next[d] = open_packet(cell, routes[d], species, counts[d]);
    if (routes[d].mirrored != 0) reflected |= 1U << d;
  }
  const auto scatter = [&](auto streams) {
    for (std::size_t i = 0; i < leavers.count; ++i) {
      const auto direction = static_cast<int>(leavers.direction[i]);
      float* to = next[direction]++;
      const std::size_t pitch = counts[direction];
      for (int s = 0; s < streams; ++s) to[s * pitch] = leavers.streams[s][i];
    }
  };
  if (grid_.dimensions() == 1) scatter(std::integral_constant<int, 4>{});
  if (grid_.dimensions() == 2) scatter(std::integral_constant<int, 5>{});
  if (grid_.dimensions() == 3) scatter(std::integral_constant<int, 6>{});
  for (; reflected != 0; reflected &= reflected - 1) {
    const int d = std::countr_zero(reflected);
    reflect(routes[d], next[d] - counts[d], counts[d]);
  }
}

void Migration::post_fliers(const Cell& cell, unsigned species) {
  for (const Leavers::Flier& flier : leavers_->fliers) {
    std::array<Count, 3> shift{};
    for (int a = 0; a < grid_.dimensions(); ++a) {
      // One that is not finite stays, and spoils its cell's moments, which stops the run.
      if (std::isfinite(flier.shift[a])) shift[a] = std::llround(std::fmod(flier.shift[a], 2.0 * grid_.box().cells[a]));
    }
    const Route way = route(cell, shift);
    float* streams = open_packet(cell, way, species, 1);
    std::copy_n(flier.values.begin(), 3 + grid_.dimensions(), streams);
    reflect(way, streams, 1);
  }
}

void Migration::send() { post_->send(); }

void Migration::listen() { post_->listen(); }

void Migration::deliver() {
  post_->finish();
  const int streams = 3 + grid_.dimensions();
  std::vector<Packet> remote;
  for_each_packet(post_->received(), streams, [&](Packet packet) {
    packet.header.destination = static_cast<Count>(grid_.local(grid_.box().cell(packet.header.destination)));
    remote.push_back(packet);
  });
  std::ranges::stable_sort(remote, {}, [](const Packet& packet) { return packet.header.source; });

  const auto unpack = [&](const Packet& packet) {
    const Header& header = packet.header;
    append_streams(packet.streams, header.count, header.count, (*species_[header.species])[header.destination]);
  };
  auto next = remote.begin();
  for_each_packet(post_->own(), streams, [&](const Packet& packet) {
    for (; next != remote.end() && next->header.source < packet.header.source; ++next) unpack(*next);
    unpack(packet);
  });
  std::for_each(next, remote.end(), unpack);
  post_->clear();
}

void Migration::drift_all(double time) {
  for (const Cell& cell : grid_.cells()) drift(cell, time);
  send();
  deliver();
}

}  // namespace devia
