#pragma once

#include <algorithm>

#include "core/prefetch.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// A cell that is soon to come. Small cells lie scattered in memory, where the CPU cannot foresee them. A
/// burst of requests would stall it, so a kernel asks for that cell as it goes through its own.
class Upcoming {
 public:
  Upcoming() = default;
  explicit Upcoming(const Particles& cell)
      : first_(cell.stream(0)),
        pitch_(cell.stream(1) - first_),
        end_(cell.empty() ? 0 : std::min(cell.size() + line / 2, most)) {}

  /// Starts to fetch the first S streams around particle i.
  template <int S>
  void fetch(std::size_t i) const {
    if (i % line != 0 || i >= end_) return;
#pragma GCC unroll 8
    for (int s = 0; s < S; ++s) prefetch(first_ + s * pitch_ + i);
  }

  /// And all from there on.
  template <int S>
  void fetch_rest(std::size_t i) const {
    for (i = (i + line - 1) / line * line; i < end_; i += line) fetch<S>(i);
  }

 private:
  static constexpr std::size_t line = 16;   // floats
  static constexpr std::size_t most = 256;  // of a stream; by then the CPU has caught on
  const float* first_ = nullptr;
  std::ptrdiff_t pitch_ = 0;
  std::size_t end_ = 0;
};

}  // namespace devia
