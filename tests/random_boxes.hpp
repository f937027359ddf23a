#pragma once

#include <algorithm>
#include <numeric>
#include <random>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "devia/grid/ownership.hpp"

namespace devia {

/// A box of one to three axes, with walls on some, that the ranks of MPI_COMM_WORLD can split.
inline Box random_box(std::mt19937& random, int most_cells) {
  for (;;) {
    Box box;
    box.dimensions = 1 + static_cast<int>(random() % 3);
    for (int a = 0; a < box.dimensions; ++a) {
      box.cells[a] = 1 + static_cast<int>(random() % most_cells);
      box.length[a] = 0.5 + static_cast<double>(random() % 100) / 20;
      box.boundary[a] = random() % 2 == 0 ? Boundary::periodic : Boundary::reflecting;
    }
    try {
      even_ownership(box, size_of(MPI_COMM_WORLD));
      return box;
    } catch (const InputError&) {
      continue;
    }
  }
}

/// The usual rank grid, cut at random places.
inline Ownership random_ownership(const Box& box, std::mt19937& random) {
  Ownership ownership = even_ownership(box, size_of(MPI_COMM_WORLD));
  for (int a = 0; a < 3; ++a) {
    std::vector<int> faces(box.cells[a] - 1);
    std::iota(faces.begin(), faces.end(), 1);
    std::sample(faces.begin(), faces.end(), ownership[a].begin() + 1, ownership[a].size() - 2, random);
  }
  return ownership;
}

}  // namespace devia
