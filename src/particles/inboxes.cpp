#include "particles/inboxes.hpp"

#include <algorithm>
#include <utility>

namespace devia {
namespace {

void point_at_end(Particles& particles, Inboxes::Inbox& inbox) {
  inbox.next = particles.stream(0) + particles.size();
  inbox.pitch = static_cast<std::uint32_t>(particles.stream(1) - particles.stream(0));
  inbox.room = static_cast<std::uint32_t>(particles.capacity() - particles.size());
}

}  // namespace

Inboxes::Inboxes(const std::vector<Species*>& species, const Itinerary& itinerary) : species_(species) {
  inboxes_.reserve(itinerary.order.size() * species.size());
  for (std::size_t local = 0; local < itinerary.order.size(); ++local)
    inboxes_.insert(inboxes_.end(), species.size(), {.notes_turns = itinerary.borders(local)});
}

void Inboxes::make_room(Inbox& inbox, std::size_t more) {
  if (inbox.is_open) {
    Particles& particles = cell_of(&inbox - inboxes_.data());
    particles.resize(particles.capacity() - inbox.room);
    const std::size_t size = particles.size();
    particles.reserve(size + size / 32 + more);
    return point_at_end(particles, inbox);
  }
  const std::size_t streams = cell_of(0).streams() + 1;
  const std::size_t count = inbox.bag == 0 ? 0 : inbox.next - bags_[inbox.bag].data();
  if (inbox.bag == 0) {
    if (spare_.empty()) {
      spare_.push_back(static_cast<std::uint32_t>(bags_.size()));
      bags_.emplace_back();
    }
    inbox.bag = spare_.back();
    spare_.pop_back();
  }
  std::vector<float>& bag = bags_[inbox.bag];
  if (bag.size() < (count + more) * streams + Particles::slack) {
    const std::size_t pitch = (count + count / 4 + more + 31) / 16 * 16;
    std::vector<float> larger(pitch * streams + Particles::slack);
    for (std::size_t s = 0; s < streams && count > 0; ++s)
      std::copy_n(&bag[s * inbox.pitch], count, &larger[s * pitch]);
    bag = std::move(larger);
  }
  inbox.pitch =
      static_cast<std::uint32_t>(bag.size() - Particles::slack) / static_cast<std::uint32_t>(streams);
  inbox.next = bag.data() + count;
  inbox.room = static_cast<std::uint32_t>(inbox.pitch - count);
}

void Inboxes::empty_bag(Inbox& inbox, std::span<const Visitors::Visitor> visitors, Particles& particles) {
  const float* const bag = bags_[inbox.bag].data();
  const std::size_t count = inbox.bag == 0 ? 0 : inbox.next - bag;
  if (inbox.bag != 0) spare_.push_back(std::exchange(inbox.bag, 0));
  if (visitors.empty()) {
    if (count > 0) append_spaced(bag, inbox.pitch, count, particles);
    return;
  }
  const std::size_t first = particles.size();
  particles.resize(first + count + visitors.size());
  with_streams(particles.streams(), [&](auto streams) {
    const std::ptrdiff_t pitch = particles.stream(1) - particles.stream(0);
    const std::size_t bag_pitch = inbox.pitch;
    auto visitor = visitors.begin();
    float* to = particles.stream(0) + first;
    for (std::size_t i = 0; i < count || visitor != visitors.end(); ++to) {
      const bool visits =
          i == count || (visitor != visitors.end() &&
                         visitor->precedes <= std::bit_cast<std::uint32_t>(bag[streams * bag_pitch + i]));
      const float* from = visits ? (visitor++)->values : bag + i++;
      for (int s = 0; s < streams; ++s) to[s * pitch] = from[visits ? s : s * bag_pitch];
    }
  });
}

void Inboxes::open(std::size_t key) {
  Inbox& inbox = inboxes_[key];
  if (inbox.notes_turns) return;
  Particles& particles = cell_of(key);
  if (inbox.bag != 0) empty_bag(inbox, {}, particles);
  inbox.is_open = true;
  point_at_end(particles, inbox);
}

void Inboxes::close(std::size_t key, std::span<const Visitors::Visitor> visitors) {
  Inbox& inbox = inboxes_[key];
  if (inbox.is_open && inbox.next != nullptr) cell_of(key).resize(cell_of(key).capacity() - inbox.room);
  if (inbox.bag != 0 || !visitors.empty()) empty_bag(inbox, visitors, cell_of(key));
  inbox = {.notes_turns = inbox.notes_turns};
}

}  // namespace devia
