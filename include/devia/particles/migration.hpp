#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "devia/grid/grid.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

class Post;
struct Leavers;

/// Moves particles, reflects them at walls, and takes those that leave a cell to their new one, on any rank.
/// A round is `drift` for cells in their order, `send`, any number of `listen`, and `deliver`. Arrivals line
/// up by the number of the cell that they came from, so a cell's order does not depend on the ranks.
class Migration {
 public:
  /// Collective. The species must outlive it, and have the same streams.
  Migration(const Grid& grid, std::vector<Species*> species);
  Migration(const Migration&) = delete;
  Migration& operator=(const Migration&) = delete;
  ~Migration();

  /// Moves all species in one cell for a time, which may be negative.
  void drift(const Cell& cell, double time);
  void send();
  /// Lets messages move while this rank does other work.
  void listen();
  /// Collective.
  void deliver();

  /// Collective. One whole round.
  void drift_all(double time);

 private:
  struct Route;
  int streams() const;
  Route route(const Cell& cell, const std::array<Count, 3>& shift) const;
  float* open_packet(const Cell& cell, const Route& route, unsigned species, std::size_t count);
  void reflect(const Route& route, float* streams, std::size_t count) const;
  void plan_neighbourhoods();
  bool post_singly(const Cell& cell, unsigned species);
  void post_leavers(const Cell& cell, unsigned species);
  void post_fliers(const Cell& cell, unsigned species);

  const Grid& grid_;
  std::vector<Species*> species_;
  std::unique_ptr<Post> post_;
  std::unique_ptr<Leavers> leavers_;
  /// By a cell's place in the brick (first, inner or last along each axis): how far the cell in each
  /// direction is, as a Cell::local. Empty if any of those is another rank's, or lies beyond a wall.
  std::array<std::vector<std::int32_t>, 27> neighbourhoods_;
};

}  // namespace devia
