#pragma once

#include <cstdint>
#include <optional>
#include <type_traits>
#include <vector>

#include "devia/core/vec3.hpp"
#include "devia/particles/particles.hpp"
#include "particles/upcoming.hpp"

// The kernels of migration.
namespace devia {

/// Calls visit(streams) with the number of a cell's streams as a constant, so that loops on it unroll.
template <int S = Particles::most_streams, class Visit>
void with_streams(int streams, Visit&& visit) {
  if constexpr (S > 4) {
    if (streams < S) return with_streams<S - 1>(streams, visit);
  }
  visit(std::integral_constant<int, S>{});
}

/// Which of a cell's particles a drift takes out of it.
struct Departures {
  /// A direction is `stays` + Σ 3^a shift_a, or `far` if a shift is beyond this many cells.
  static constexpr int reach(int dimensions) { return dimensions == 1 ? 3 : 1; }
  static constexpr std::int32_t stays = 13;
  static constexpr std::int32_t far = 27;

  std::vector<std::int32_t> directions;  ///< of all
  std::vector<std::int32_t> leavers;     ///< the first `count` are indices, ascending
  std::size_t count = 0;
  std::size_t staying = 0;
  // Cells that the kernels fetch on their way. A busy CPU drops requests, and one missing line stalls a cell
  // as long as all would. So each cell is asked for twice, a turn apart.
  Upcoming soon;
  Upcoming next;
  /// On a line most go to the next cell. If this is set, those are not listed but counted, down and up.
  std::optional<std::array<std::size_t, 2>> sideways;
};

/// Moves the particles by `cells_per_speed` times their velocity, to offsets in their new cells. Those that
/// go `far` are not moved. A shift along an axis counts only if it is `open`.
void find_departures(Particles& particles, const Vec3& cells_per_speed, const std::array<bool, 3>& open,
                     Departures& departures);

/// The end of some streams.
struct StreamsEnd {
  float* first;
  std::size_t pitch;
};

/// Appends `count` particles whose streams lie `pitch` apart. May read a vector too far.
void append_spaced(const float* from, std::size_t pitch, std::size_t count, Particles& particles);

/// Closes the gaps that they leave.
void drop_leavers(Particles& particles, const Departures& departures);
/// The same, and copies those that go `sideways` to their ends. May write a vector too far.
void send_sideways(Particles& particles, const Departures& departures, const std::array<StreamsEnd, 2>& ends);

}  // namespace devia
