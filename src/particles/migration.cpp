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

void list_packets(const Parcel& parcel, int streams, std::vector<Packet>& packets) {
  for (std::size_t at = 0; at < parcel.size;) {
    __builtin_prefetch(parcel.data.get() + std::min(at + 512, parcel.size));
    Packet& packet = packets.emplace_back(Packet{{}, parcel.data.get() + at + header_floats});
    std::memcpy(&packet.header, parcel.data.get() + at, sizeof(Header));
    at += header_floats + std::size_t{packet.header.count} * streams;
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
  for (const Parcel& parcel : post_->received()) list_packets(parcel, streams, remote);
  for (Packet& packet : remote) {
    packet.header.destination = static_cast<Count>(grid_.local(grid_.box().cell(packet.header.destination)));
  }
  std::ranges::stable_sort(remote, {}, [](const Packet& packet) { return packet.header.source; });

  const auto destination = [&](const Packet& packet) -> Particles& {
    return (*species_[packet.header.species])[packet.header.destination];
  };
  const auto unpack = [&](const Packet& packet) {
    append_streams(packet.streams, packet.header.count, destination(packet));
  };
  auto next = remote.begin();
  std::vector<Packet> own;
  for (const Parcel& parcel : post_->own()) {
    own.clear();
    list_packets(parcel, streams, own);
    for (std::size_t k = 0; k < own.size(); ++k) {
      const Particles& soon = destination(own[std::min(k + 16, own.size() - 1)]);
      for (int s = 0; s < streams && soon.capacity() > 0; ++s) {
        __builtin_prefetch(soon.stream(s) + soon.size(), 1);
        __builtin_prefetch(soon.stream(s) + soon.size() + Particles::slack - 1, 1);
      }
      for (; next != remote.end() && next->header.source < own[k].header.source; ++next) unpack(*next);
      unpack(own[k]);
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
