#include "physics/ambipolar.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"

namespace devia {
namespace {

/// The share of the populations' currents that may be left over, as from a fraction typed to a few digits.
constexpr double net_current = 1e-3;

void check_current(const Config& config, const Vec3& position, int axis) {
  double net = 0;
  double gross = 0;
  const Population* moving = nullptr;
  for (const Population& population : config.initial) {
    const double current = population.density(position) * population.velocity[axis](position);
    net += current;
    gross += std::abs(current);
    if (current != 0) moving = &population;
  }
  if (moving == nullptr || !(std::abs(net) > net_current * gross)) return;
  throw InputError(
      fmt::format("{}: the electrons carry a current, which field.model = ambipolar holds at zero. Start "
                  "them at rest, or "
                  "use field.model = poisson",
                  config.where(moving->section + ".velocity_" + "xyz"[axis])));
}

}  // namespace

AmbipolarField::AmbipolarField(const Config& config, const Grid& grid) {
  together(grid.comm(), [&] {
    for (const Cell& cell : grid.cells()) {
      Vec3 centre{};
      for (int a = 0; a < grid.dimensions(); ++a) centre[a] = (cell.index[a] + 0.5) * grid.box().spacing(a);
      for (int a = 0; a < 3; ++a) check_current(config, centre, a);
    }
  });
}

void AmbipolarField::solve(const Field& /*density*/, Field& potential) {
  std::fill_n(potential[0], potential.grid().padded_size(), 0.0);
}

}  // namespace devia
