#include "devia/particles/migration.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "core/prefetch.hpp"
#include "devia/fluid/fields.hpp"
#include "devia/particles/push.hpp"
#include "particles/post.hpp"

namespace devia {
namespace {

/// Heads the particles that go from one cell to another. Their streams follow, one after the other.
/// Particles that go singly have one more stream, of the Cell::local that each goes to.
struct Header {
  Count source;
  Count destination;  ///< Cell::local on this rank, or the cell's number on another; ~Cell::local of the
                      ///< source if they go singly
  std::uint32_t count;
  std::uint32_t species;
};
constexpr std::size_t header_floats = sizeof(Header) / sizeof(float);

struct Packet {
  Header header;
  const float* streams;
};

/// Reads the packet at `at`, and moves on to the next.
Packet next_packet(const Parcel& parcel, int streams, std::size_t& at) {
  Packet packet{{}, parcel.data.get() + at + header_floats};
  std::memcpy(&packet.header, parcel.data.get() + at, sizeof(Header));
  at +=
      header_floats + std::size_t{packet.header.count} * (streams + (packet.header.destination < 0 ? 1 : 0));
  return packet;
}

/// By the box's dimensions: so few leavers that a packet for each direction would cost more than they do.
constexpr std::array<std::size_t, 3> most_singly{16, 256, Leavers::most};

template <int Streams>
void append_singly(const Packet& packet, Species& species) {
  const std::size_t count = packet.header.count;
  for (std::size_t i = 0; i < count; ++i) {
    Particles& to = species[std::bit_cast<std::uint32_t>(packet.streams[Streams * count + i])];
    const std::size_t end = to.size();
    to.resize(end + 1);
    float* const first = to.stream(0) + end;
    const std::ptrdiff_t pitch = to.stream(1) - to.stream(0);
#pragma GCC unroll 8
    for (int s = 0; s < Streams; ++s) first[s * pitch] = packet.streams[s * count + i];
  }
}

void prefetch_end(const Particles& particles) {
  for (int s = 0; s < particles.streams() && particles.capacity() > 0; ++s) {
    prefetch(particles.stream(s) + particles.size());
    prefetch(particles.stream(s) + particles.size() + Particles::slack - 1);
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
      leavers_(std::make_unique<Leavers>()) {
  plan_neighbourhoods();
}

Migration::~Migration() = default;

int Migration::streams() const { return species_.empty() ? 0 : species_.front()->front().streams(); }

void Migration::drift(const Cell& cell, double time) {
  const Box& box = grid_.box();
  const Vec3 cells_per_speed{time / box.spacing(0), time / box.spacing(1), time / box.spacing(2)};
  const std::array<bool, 3> open{resolves(box, 0), resolves(box, 1), resolves(box, 2)};
  for (unsigned species = 0; species < species_.size(); ++species) {
    Particles& particles = (*species_[species])[cell.local];
    std::size_t kept = 0;
    for (std::size_t first = 0; first < particles.size(); first += Leavers::most) {
      kept = devia::drift(particles, first, kept, cells_per_speed, open, *leavers_);
      if (leavers_->count > 0 && !post_singly(cell, species)) post_leavers(cell, species);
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
      const Image image =
          image_of(static_cast<int>(index % (Count{2} * box.cells[a])), box.cells[a], box.boundary[a]);
      route.cell[a] = image.cell;
      route.mirrored |= static_cast<unsigned>(image.mirrored) << a;
    }
  }
  return route;
}

float* Migration::open_packet(const Cell& cell, const Route& route, unsigned species, std::size_t count) {
  const bool here = grid_.owns(route.cell);
  const Header header{cell.number,
                      here ? static_cast<Count>(grid_.local(route.cell)) : grid_.box().number(route.cell),
                      static_cast<std::uint32_t>(count), species};
  float* room = post_->room(here ? grid_.rank() : grid_.owner(route.cell), header_floats + count * streams());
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

/// With three cells along an axis, no two directions lead to one cell. So a cell gets its arrivals in the
/// same order, whether they come singly or in packets.
void Migration::plan_neighbourhoods() {
  const Index3& extent = grid_.extent();
  for (int a = 0; a < grid_.dimensions(); ++a) {
    if (resolves(grid_.box(), a) && extent[a] < 3) return;
  }
  for (int kind = 0; kind < 27; ++kind) {
    Index3 index = grid_.begin();
    for (int a = 0, digits = kind; a < 3; ++a, digits /= 3)
      index[a] += digits % 3 == 2 ? extent[a] - 1 : std::min(digits % 3, extent[a] - 1);
    const Cell& cell = grid_.cells()[grid_.local(index)];
    for (int d = 0; d < 27; ++d) {
      std::array<Count, 3> shift{d % 3 - 1, d / 3 % 3 - 1, d / 9 - 1};
      for (int a = 0; a < 3; ++a) shift[a] *= resolves(grid_.box(), a) ? 1 : 0;
      const Route way = route(cell, shift);
      if (way.mirrored != 0 || !grid_.owns(way.cell)) {
        neighbourhoods_[kind].clear();
        break;
      }
      neighbourhoods_[kind].push_back(static_cast<std::int32_t>(grid_.local(way.cell) - cell.local));
    }
  }
}

bool Migration::post_singly(const Cell& cell, unsigned species) {
  const std::size_t count = leavers_->count;
  int kind = 0;
  for (int a = 2; a >= 0; --a) {
    const int place = cell.index[a] - grid_.begin()[a];
    kind = 3 * kind + (place == 0 ? 0 : place + 1 < grid_.extent()[a] ? 1 : 2);
  }
  const std::vector<std::int32_t>& ways = neighbourhoods_[kind];
  if (ways.empty() || count > most_singly[grid_.dimensions() - 1]) return false;
  const int streams = this->streams();
  const Header header{cell.number, ~static_cast<Count>(cell.local), static_cast<std::uint32_t>(count),
                      species};
  float* room = post_->room(grid_.rank(), header_floats + count * (streams + 1));
  std::memcpy(room, &header, sizeof(Header));
  room += header_floats;
  for (int s = 0; s < streams; ++s, room += count) {
    for (std::size_t i = 0; i < count; i += Parcel::slack)
      std::memcpy(room + i, &leavers_->streams[s][i], Parcel::slack * sizeof(float));
  }
  for (std::size_t i = 0; i < count; ++i) {
    const auto to = static_cast<std::uint32_t>(cell.local + ways[static_cast<int>(leavers_->direction[i])]);
    std::memcpy(room + i, &to, sizeof to);
  }
  return true;
}

void Migration::post_leavers(const Cell& cell, unsigned species) {
  for (std::uint32_t taken = directions_of(*leavers_); taken != 0; taken &= taken - 1) {
    const int d = std::countr_zero(taken);
    const std::size_t count = count_towards(*leavers_, d);
    const Route way = route(cell, {d % 3 - 1, d / 3 % 3 - 1, d / 9 - 1});
    float* streams = open_packet(cell, way, species, count);
    pack_towards(*leavers_, d, this->streams(), streams);
    if (way.mirrored != 0) reflect(way, streams, count);
  }
}

void Migration::post_fliers(const Cell& cell, unsigned species) {
  for (const Leavers::Flier& flier : leavers_->fliers) {
    std::array<Count, 3> shift{};
    for (int a = 0; a < grid_.dimensions(); ++a) {
      // One that is not finite stays, and spoils its cell's moments, which stops the run.
      if (std::isfinite(flier.shift[a]))
        shift[a] = std::llround(std::fmod(flier.shift[a], 2.0 * grid_.box().cells[a]));
    }
    const Route way = route(cell, shift);
    float* streams = open_packet(cell, way, species, 1);
    std::copy_n(flier.values.begin(), this->streams(), streams);
    reflect(way, streams, 1);
  }
}

void Migration::send() { post_->send(); }

void Migration::listen() { post_->listen(); }

void Migration::deliver() {
  post_->finish();
  const int streams = this->streams();
  std::vector<Packet> remote;
  for (const Parcel& parcel : post_->received()) {
    for (std::size_t at = 0; at < parcel.size;) remote.push_back(next_packet(parcel, streams, at));
  }
  for (Packet& packet : remote) {
    packet.header.destination = static_cast<Count>(grid_.local(grid_.box().cell(packet.header.destination)));
  }
  std::ranges::stable_sort(remote, {}, [](const Packet& packet) { return packet.header.source; });

  constexpr std::array singly{append_singly<4>, append_singly<5>, append_singly<6>, append_singly<7>,
                              append_singly<8>};
  const auto unpack = [&](const Packet& packet) {
    Species& species = *species_[packet.header.species];
    if (packet.header.destination < 0) return singly[streams - 4](packet, species);
    append_streams(packet.streams, packet.header.count, species[packet.header.destination]);
  };
  // Of the cells that single particles go to, these are the ones that have not been reached lately.
  const Count row = grid_.extent()[0];
  const Count plane = row * grid_.extent()[1];
  const auto prepare = [&](const Header& header) {
    const Species& species = *species_[header.species];
    if (header.destination >= 0) return prefetch_end(species[header.destination]);
    for (const Count further : {plane + row, row, row - plane}) {
      const auto local = static_cast<std::size_t>(~header.destination + further);
      if (local < species.size()) prefetch_end(species[local]);
    }
  };
  auto next = remote.begin();
  for (const Parcel& parcel : post_->own()) {
    constexpr std::size_t lead =
        512;  // floats, by which the cells are fetched ahead, and the parcel twice that
    for (std::size_t at = 0, ahead = 0, fetched = 0; at < parcel.size;) {
      for (fetched = std::max(fetched, at + lead); fetched < std::min(at + 2 * lead, parcel.size);
           fetched += 16)
        prefetch(parcel.data.get() + fetched);
      while (ahead < std::min(at + lead, parcel.size)) prepare(next_packet(parcel, streams, ahead).header);
      const Packet packet = next_packet(parcel, streams, at);
      for (; next != remote.end() && next->header.source < packet.header.source; ++next) unpack(*next);
      unpack(packet);
    }
  }
  std::for_each(next, remote.end(), unpack);
  post_->clear();
}

void Migration::drift_all(double time) {
  for (const Cell& cell : grid_.cells()) drift(cell, time);
  send();
  deliver();
}

}  // namespace devia
