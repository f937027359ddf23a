#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace devia {

/// The particles of one cell, as a structure of float32 arrays, or streams: the three components of
/// the velocity, then the offset inside the cell along each axis of the box, in [0, 1). The sign bit of
/// the x offset is the particle's sign. Markers are positive, and have two more streams.
class Particles {
 public:
  /// Floats that a kernel may read or write past the capacity of each stream: one vector of the widest kind.
  static constexpr std::size_t slack = 16;

  static constexpr int most_streams = 8;

  explicit Particles(int dimensions, bool markers = false)
      : dimensions_(dimensions), streams_(3 + dimensions + (markers ? 2 : 0)) {}

  int dimensions() const { return dimensions_; }
  int streams() const { return streams_; }
  bool are_markers() const { return streams_ > 3 + dimensions_; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  std::size_t capacity() const { return pitch_ == 0 ? 0 : pitch_ - slack; }

  float* stream(int s) { return data_.get() + start_of(s); }
  const float* stream(int s) const { return data_.get() + start_of(s); }
  float* velocity(int axis) { return stream(axis); }
  const float* velocity(int axis) const { return stream(axis); }
  float* offset(int axis) { return stream(3 + axis); }
  const float* offset(int axis) const { return stream(3 + axis); }
  bool negative(std::size_t i) const { return std::signbit(offset(0)[i]); }
  /// Of a marker: its volume in phase space times f less the background, in units of the weight.
  float* deviation() { return stream(3 + dimensions_); }
  const float* deviation() const { return stream(3 + dimensions_); }
  /// Of a marker: the logarithm of that volume.
  float* log_volume() { return stream(4 + dimensions_); }
  const float* log_volume() const { return stream(4 + dimensions_); }

  /// Makes room for `count` particles in all, with a little to spare.
  void reserve(std::size_t count) {
    if (count > capacity()) reallocate(with_room(count));
  }
  /// New particles have no values yet.
  void resize(std::size_t count) {
    reserve(count);
    size_ = static_cast<std::uint32_t>(count);
  }
  void clear() { size_ = 0; }
  /// Gives memory back if much of it lies unused.
  void trim();

  void append(const Particles& from, std::size_t first, std::size_t count);
  void append(const Particles& from) { append(from, 0, from.size()); }
  /// Adds one particle. `offsets` beyond the box's axes are ignored.
  void add(const std::array<float, 3>& velocity, const std::array<float, 3>& offsets, bool negative = false);

 private:
  static constexpr std::size_t alignment = 8;  // of each stream, in floats

  static std::size_t with_room(std::size_t count);
  static std::size_t to_align(const float* data) {
    return (0 - reinterpret_cast<std::uintptr_t>(data)) / sizeof(float) % alignment;
  }
  std::size_t start_of(int stream) const { return to_align(data_.get()) + std::size_t{pitch_} * stream; }
  void reallocate(std::size_t capacity);

  std::unique_ptr<float[]> data_;  // NOLINT(modernize-avoid-c-arrays): left uninitialised
  std::uint32_t size_ = 0;
  std::uint32_t pitch_ = 0;
  int dimensions_;
  int streams_;
};

/// All particles of one kind on this rank, by Cell::local.
using Species = std::vector<Particles>;

/// Empties a species, and readies it for markers or for plain particles.
void reset(Species& species, bool markers = false);

/// For a loop over the cells: starts to fetch one that is soon to come. Small cells lie scattered in memory,
/// where the CPU cannot foresee them.
void prefetch_after(const Species& species, std::size_t cell);

}  // namespace devia
