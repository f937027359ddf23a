#include "devia/scheme/state.hpp"

#include "devia/fluid/fields.hpp"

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
    : fluid(fluid_field(grid)),
      potential(grid, {even}),
      closure(closure_field(grid)),
      emission(closure_field(grid)),
      handover(fluid_field(grid)),
      carry(grid, std::vector<unsigned>(13, even)),
      smoothing(grid, {even}),
      particles(empty_species(grid)),
      coarse(empty_species(grid)) {}

}  // namespace devia
