#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "devia/grid/grid.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

class Itinerary;
class Post;
class Transit;

/// Moves particles, reflects them at walls, and takes those that leave a cell to their new one, on any rank.
/// A round is `drift` for cells in their `order`, `send`, any number of `listen`, and `deliver`. A cell may
/// get its arrivals at any time after its turn. They line up by the cell that they came from, in a way that
/// does not depend on the ranks.
class Migration {
 public:
  /// Strips keep a cell's neighbours in cache, in three dimensions.
  enum class Order { by_number, in_strips };

  /// Collective. The species must outlive it, and have the same streams.
  Migration(const Grid& grid, std::vector<Species*> species, Order order = Order::by_number);
  Migration(const Migration&) = delete;
  Migration& operator=(const Migration&) = delete;
  ~Migration();

  /// Each Cell::local, in its turn.
  const std::vector<std::uint32_t>& order() const;

  /// Moves all species in one cell for a time, which may be negative.
  void drift(const Cell& cell, double time);
  void send();
  /// Lets messages move while this rank does other work.
  void listen();
  /// Collective.
  void deliver();

  /// The same. Between them, these call `complete` for each cell once its arrivals are in, while it is in
  /// cache; and again if one then comes from far away.
  using Visit = std::function<void(const Cell&)>;
  void drift(const Cell& cell, double time, const Visit& complete);
  void deliver(const Visit& complete);

  /// Collective. One whole round.
  void drift_all(double time);

 private:
  const Grid& grid_;
  std::vector<Species*> species_;
  std::unique_ptr<Post> post_;
  std::unique_ptr<Itinerary> itinerary_;
  std::unique_ptr<Transit> transit_;
};

}  // namespace devia
