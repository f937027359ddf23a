#pragma once

#include <petscsf.h>

#include <array>
#include <map>
#include <set>
#include <span>
#include <vector>

#include "core/petsc_handle.hpp"
#include "devia/grid/ownership.hpp"

namespace devia {

/// Fills the halo of one rank's brick. The halo may be wider than a brick, which a DMDA's own ghosts
/// refuse, and a brick may be empty. It goes axis by axis, and each passes on what the ones before have
/// fetched, so the corners need no messages of their own. Periodic and mirror images are local copies.
class Halo {
 public:
  Halo(const Box& box, MPI_Comm comm, const Ownership& ownership);
  /// Fills only the part that is `wanted`, and leaves anything in the rest. Along each axis, ranks of one
  /// slice must want the same.
  Halo(const Box& box, MPI_Comm comm, const Ownership& ownership, const Brick& wanted);

  /// The other ranks that own a cell of the halo, ascending.
  const std::vector<int>& neighbours() const { return neighbours_; }

  /// Collective. As Grid::fill_halo.
  void fill(double* values, std::span<const unsigned> parities);

 private:
  /// A layer of the halo that repeats another, both counted from the padded brick's start.
  struct Copy {
    int to;
    int from;
    bool mirrored;
  };
  /// A cell of the halo, and where its owner keeps it.
  struct Fetch {
    PetscInt to;
    int rank;
    PetscInt from;
    PetscInt from_pitch;  ///< between the owner's components
  };
  /// A layer that no other repeats, and the cell of the box that it holds.
  struct Original {
    int index;
    int cell;
  };

  std::vector<Original> plan_axis(const Box& box, int axis, const Brick& wanted);
  void plan_fetches(const Box& box, const Ownership& ownership, int axis,
                    const std::vector<Original>& layers);
  PetscSF exchange(int axis, int components);
  void copy_layers(double* values, int axis, bool odd) const;

  MPI_Comm comm_;
  Index3 slices_;  ///< the ranks along each axis
  Brick padded_;
  std::array<std::set<int>, 3> needed_;  // the layers that are wanted, and their originals
  std::vector<int> neighbours_;
  std::array<std::vector<Copy>, 3> copies_;
  std::array<std::vector<Fetch>, 3> fetches_;
  std::array<std::map<int, PetscHandle<PetscSF, PetscSFDestroy>>, 3>
      exchanges_;  // by the number of components
};

/// A brick with so many layers around it, along those axes of the box on which it has cells.
inline Brick grown(Brick brick, int dimensions, int depth) {
  for (int a = 0; a < dimensions; ++a) {
    if (brick.extent(a) == 0) continue;
    brick.begin[a] -= depth;
    brick.end[a] += depth;
  }
  return brick;
}

}  // namespace devia
