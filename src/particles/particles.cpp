#include "devia/particles/particles.hpp"

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace devia {

void Particles::trim() {
  if (capacity() > size_ + size_ / 3 + 4 * slack)
    reallocate(size_ + size_ / 8 + std::min<std::size_t>(size_, 2 * slack));
}

void Particles::append(const Particles& from, std::size_t first, std::size_t count) {
  const std::size_t end = size_;
  resize(end + count);
  for (int s = 0; s < streams(); ++s) std::copy_n(from.stream(s) + first, count, stream(s) + end);
}

void Particles::add(const std::array<float, 3>& velocity, const std::array<float, 3>& offsets,
                    bool negative) {
  const std::size_t i = size_;
  resize(i + 1);
  for (int a = 0; a < 3; ++a) stream(a)[i] = velocity[a];
  for (int a = 0; a < dimensions_; ++a) offset(a)[i] = offsets[a];
  if (negative) offset(0)[i] = -offsets[0];
}

void Particles::reallocate(std::size_t capacity) {
  if (capacity > std::numeric_limits<std::int32_t>::max() - 2 * slack) {
    throw std::length_error("more than 2^31 particles in one cell: raise particles.weight or grid.cells");
  }
  const std::size_t pitch = (capacity + 7) / 8 * 8 + slack;
  auto data = std::make_unique_for_overwrite<float[]>(pitch * streams());  // NOLINT(modernize-avoid-c-arrays)
  for (int s = 0; s < streams(); ++s) std::copy_n(stream(s), size_, data.get() + pitch * s);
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
