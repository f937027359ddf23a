#include <algorithm>
#include <cstring>

#include "devia/fluid/fields.hpp"
#include "particles/departures.hpp"
#include "particles/transit.hpp"

namespace devia {
namespace {

/// Heads the particles that go from one cell to another. Their streams follow, one after the other.
struct Header {
  std::int32_t source;
  std::int32_t destination;
  std::uint32_t count;
  std::uint32_t species;
};
constexpr std::size_t header_floats = sizeof(Header) / sizeof(float);

struct Packet {
  Header header;
  const float* streams;
};

/// Cells keep their place in memory, and each packet is appended to one.
class Packets final : public Transit {
 public:
  Packets(const Grid& grid, const std::vector<Species*>& species, Post& post)
      : grid_(grid), species_(species), post_(post) {}

  void drift(const Cell& cell, double time, const Migration::Visit& /*complete*/) override {
    const Box& box = grid_.box();
    for (unsigned species = 0; species < species_.size(); ++species) {
      Particles& particles = (*species_[species])[cell.local];
      std::size_t kept = 0;
      for (std::size_t first = 0; first < particles.size(); first += Leavers::most) {
        kept = drift_on_line(particles, first, kept, time / box.spacing(0), resolves(box, 0), leavers_);
        for (const int shift : {-2, -1, 1, 2}) {
          dispatch(cell, species, shift, count_towards(leavers_, shift + 1),
                   [&](float* to) { pack_towards(leavers_, shift + 1, particles.streams(), to); });
        }
        for (const Leavers::Flier& flier : leavers_.fliers) {
          dispatch(cell, species, flier.shift[0], 1,
                   [&](float* to) { std::copy_n(flier.values.begin(), particles.streams(), to); });
        }
      }
      particles.resize(kept);
    }
  }

  void deliver(const Migration::Visit& complete) override {
    const std::vector<Packet> own = packets_in(post_.own());
    std::vector<Packet> remote = packets_in(post_.received());
    const auto source = [](const Packet& packet) { return packet.header.source; };
    std::ranges::stable_sort(remote, {}, source);
    std::vector<Packet> all(own.size() + remote.size());
    std::ranges::merge(own, remote, all.begin(), {}, source, source);
    for (const auto& [header, streams] : all)
      append_streams(streams, header.count,
                     (*species_[header.species])[header.destination - grid_.begin()[0]]);
    for (const Cell& cell : grid_.cells()) complete(cell);
  }

 private:
  std::size_t streams() const { return species_.front()->front().streams(); }

  template <class Pack>
  void dispatch(const Cell& cell, unsigned species, double shift, std::size_t count, Pack pack) {
    if (count == 0) return;
    const Route route(grid_.box(), cell, {shift, 0, 0});
    const Header header{cell.index[0], route.cell[0], static_cast<std::uint32_t>(count), species};
    float* room = post_.room(grid_.owns(route.cell) ? grid_.rank() : grid_.owner(route.cell),
                             header_floats + count * streams());
    std::memcpy(room, &header, sizeof(Header));
    pack(room + header_floats);
    reflect(route.mirrored, room + header_floats, count);
  }

  std::vector<Packet> packets_in(const std::vector<Parcel>& parcels) const {
    std::vector<Packet> packets;
    for (const Parcel& parcel : parcels) {
      for (std::size_t at = 0; at < parcel.size;) {
        Packet& packet = packets.emplace_back();
        std::memcpy(&packet.header, parcel.data.get() + at, sizeof(Header));
        packet.streams = parcel.data.get() + at + header_floats;
        at += header_floats + packet.header.count * streams();
      }
    }
    return packets;
  }

  const Grid& grid_;
  const std::vector<Species*>& species_;
  Post& post_;
  Leavers leavers_;
};

}  // namespace

std::unique_ptr<Transit> in_packets(const Grid& grid, const std::vector<Species*>& species, Post& post) {
  return std::make_unique<Packets>(grid, species, post);
}

}  // namespace devia
