#pragma once

#include <cstdint>
#include <type_traits>
#include <vector>

#include "devia/particles/push.hpp"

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

/// As `drift`, in one dimension. Only those that go more than two cells are fliers.
std::size_t drift_on_line(Particles& particles, std::size_t first, std::size_t kept, double cells_per_speed,
                          bool open, Leavers& leavers);

/// Which of a cell's particles a drift takes out of it.
struct Departures {
  /// A direction is Σ 3^a (shift_a + 1) over three axes, or `far`.
  static constexpr std::int32_t stays = 13;
  static constexpr std::int32_t far = 27;

  std::vector<std::int32_t> directions;  ///< of all
  std::vector<std::int32_t> leavers;     ///< the first `count` are indices, ascending
  std::size_t count = 0;
};

/// Moves the particles by `cells_per_speed` times their velocity, to offsets in their new cells. Those that
/// go `far` are not moved. A shift along an axis counts only if it is `open`.
void find_departures(Particles& particles, const Vec3& cells_per_speed, const std::array<bool, 3>& open,
                     Departures& departures);

/// Closes the gaps that they leave.
void drop_leavers(Particles& particles, const Departures& departures);

}  // namespace devia
