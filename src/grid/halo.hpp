#pragma once

#include <petscsf.h>

#include <array>
#include <map>
#include <span>
#include <vector>

#include "core/petsc_handle.hpp"
#include "devia/grid/ownership.hpp"

namespace devia {

/// Fills the halo of one rank's brick. The halo may be wider than a brick, which a DMDA's own ghosts
/// refuse. One exchange fetches each foreign cell once; periodic and mirror images are then local copies.
class Halo {
 public:
  Halo(const Box& box, MPI_Comm comm, const Ownership& ownership);

  /// The other ranks that own a cell of the halo, ascending.
  std::vector<int> neighbours() const;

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

  std::vector<Original> plan_axis(const Box& box, int axis);
  PetscSF exchange(int components);
  void copy_layers(double* values, int axis, bool odd) const;

  MPI_Comm comm_;
  bool shared_;
  Brick padded_;
  std::array<std::vector<Copy>, 3> copies_;
  std::vector<Fetch> fetches_;
  std::map<int, PetscHandle<PetscSF, PetscSFDestroy>> exchanges_;  // by the number of components
};

}  // namespace devia
