#include "devia/particles/particles.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace devia {

/// A count scatters by its root.
std::size_t Particles::with_room(std::size_t count) {
  return count + count / 24 + static_cast<std::size_t>(2 * std::sqrt(static_cast<double>(count)));
}

void Particles::trim() {
  if (empty()) {
    data_.reset();
    pitch_ = 0;
  }
  if (capacity() > with_room(with_room(size_)) + slack) reallocate(with_room(size_));
}

void Particles::append(const Particles& from, std::size_t first, std::size_t count) {
  const std::size_t end = size_;
  resize(end + count);
  for (int s = 0; s < streams(); ++s) std::copy_n(from.stream(s) + first, count, stream(s) + end);
}

void Particles::add(const std::array<float, 3>& velocity, const std::array<float, 3>& offsets,
                    bool negative) {
  const std::size_t i = size_;
  if (i == capacity()) reserve(i + i / 8 + 1);
  resize(i + 1);
  for (int a = 0; a < 3; ++a) stream(a)[i] = velocity[a];
  for (int a = 0; a < dimensions_; ++a) offset(a)[i] = offsets[a];
  if (negative) offset(0)[i] = -offsets[0];
}

void Particles::reallocate(std::size_t capacity) {
  if (capacity > std::numeric_limits<std::int32_t>::max() - 2 * slack) {
    throw std::length_error("more than 2^31 particles in one cell: raise particles.weight or grid.cells");
  }
  const std::size_t pitch = (capacity + alignment - 1) / alignment * alignment + slack;
  // NOLINTNEXTLINE(modernize-avoid-c-arrays)
  auto data = std::make_unique_for_overwrite<float[]>(pitch * streams() + alignment);
  for (int s = 0; s < streams(); ++s)
    std::copy_n(stream(s), size_, data.get() + to_align(data.get()) + pitch * s);
  data_ = std::move(data);
  pitch_ = static_cast<std::uint32_t>(pitch);
}

void reset(Species& species, bool markers) {
  for (Particles& particles : species) particles = Particles(particles.dimensions(), markers);
}

void prefetch_after(const Species& species, std::size_t cell) {
  constexpr std::size_t ahead = 2;
  constexpr std::size_t line = 16;   // floats
  constexpr std::size_t most = 256;  // of a stream; by then the CPU has caught on
  if (cell + ahead >= species.size()) return;
  const Particles& particles = species[cell + ahead];
  const std::size_t count = std::min({particles.size() + 2 * line, particles.capacity(), most});
  for (int s = 0; s < particles.streams(); ++s) {
    for (std::size_t i = 0; i < count; i += line) __builtin_prefetch(particles.stream(s) + i, 1, 2);
  }
}

}  // namespace devia
