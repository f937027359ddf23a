#include "devia/scheme/state.hpp"

namespace devia {
namespace {

Species empty_species(const Grid& grid) {
  Species species;
  species.reserve(grid.cells().size());
  for (std::size_t i = 0; i < grid.cells().size(); ++i) species.emplace_back(grid.dimensions());
  return species;
}

}  // namespace

State::State(const Grid& grid)
    : fluid(grid, {even, odd_x, odd_y, odd_z, even}),
      potential(grid, {even}),
      closure(grid, {even, even, odd_x | odd_y, odd_x | odd_z, odd_y | odd_z, odd_x, odd_y, odd_z}),
      carry(grid, std::vector<unsigned>(13, even)),
      smoothing(grid, {even}),
      particles(empty_species(grid)),
      coarse(empty_species(grid)) {}

}  // namespace devia
