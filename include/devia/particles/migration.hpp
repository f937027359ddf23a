#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "devia/grid/grid.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Moves particles, reflects them at walls, and takes those that leave a cell to their new one, on any rank.
/// A round is `drift` for cells in their `order`, `send`, any number of `listen`, and `deliver`. Arrivals
/// line up by the cell that they came from, in a way that does not depend on the ranks.
class Migration {
 public:
  /// By number, all arrivals wait for `deliver`. In strips, which is faster, a cell takes them in as they
  /// come, while it is in cache; so after its drift it must be left alone until it is complete.
  enum class Order { by_number, in_strips };
  /// Called for each cell once it is complete, while it is in cache; and again if a particle then comes from
  /// afar.
  using Visit = std::function<void(const Cell&)>;

  /// Collective. The species must outlive it, and have the same streams.
  Migration(const Grid& grid, std::vector<Species*> species, Order order = Order::by_number);
  Migration(const Migration&) = delete;
  Migration& operator=(const Migration&) = delete;
  ~Migration();

  /// Each Cell::local, in its turn.
  const std::vector<std::uint32_t>& order() const;

  /// Moves all species in one cell for a time, which may be negative.
  void drift(const Cell& cell, double time, const Visit& complete = {});
  void send();
  /// Lets messages move while this rank does other work.
  void listen();
  /// Collective. Afterwards all cells are complete.
  void deliver(const Visit& complete = {});

  /// Collective. One whole round.
  void drift_all(double time);

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace devia
