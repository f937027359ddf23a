#pragma once

#include <cmath>

#include "devia/particles/migration.hpp"
#include "particles/itinerary.hpp"
#include "particles/post.hpp"

namespace devia {

/// Where a particle comes to, across any periodic edges and walls.
struct Route {
  /// `shift` is in cells. One that is not finite stays, and spoils its cell's moments, which stops the run.
  Route(const Box& box, const Cell& from, const Vec3& shift) : cell(from.index) {
    for (int a = 0; a < box.dimensions; ++a) {
      const double index = from.index[a] + (std::isfinite(shift[a]) ? shift[a] : 0);
      if (index >= 0 && index < box.cells[a]) {
        cell[a] = static_cast<int>(index);
      } else {
        const Image image =
            image_of(static_cast<int>(std::fmod(index, 2.0 * box.cells[a])), box.cells[a], box.boundary[a]);
        cell[a] = image.cell;
        mirrored |= static_cast<unsigned>(image.mirrored) << a;
      }
    }
  }

  Index3 cell;
  unsigned mirrored = 0;  ///< a bit for each axis
};

/// Turns `count` particles round along the `mirrored` axes. Their streams follow one after the other.
inline void reflect(unsigned mirrored, float* streams, std::size_t count) {
  for (int a = 0; mirrored >> a != 0; ++a) {
    if ((mirrored >> a & 1U) == 0) continue;
    float* velocity = streams + a * count;
    float* offset = streams + (3 + a) * count;
    for (std::size_t i = 0; i < count; ++i) {
      velocity[i] = -velocity[i];
      offset[i] = std::copysign(std::min(1 - std::abs(offset[i]), 1 - 0x1p-24F), offset[i]);
    }
  }
}

/// How particles travel from cell to cell: the work of Migration, whose calls these are.
class Transit {
 public:
  Transit() = default;
  Transit(const Transit&) = delete;
  Transit& operator=(const Transit&) = delete;
  virtual ~Transit() = default;

  virtual void drift(const Cell& cell, double time, const Migration::Visit& complete) = 0;
  /// Once the post has come.
  virtual void deliver(const Migration::Visit& complete) = 0;
};

/// For a line of cells, where many particles go the same way. The arguments must outlive it.
std::unique_ptr<Transit> in_packets(const Grid& grid, const std::vector<Species*>& species, Post& post);
/// For two or three dimensions, where few do.
std::unique_ptr<Transit> one_by_one(const Grid& grid, const std::vector<Species*>& species,
                                    const Itinerary& itinerary, Post& post);

}  // namespace devia
