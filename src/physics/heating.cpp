#include "physics/heating.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "devia/core/error.hpp"

namespace devia {

Heating::Heating(const Config& config, const Grid& grid)
    : config_(config), grid_(grid), power_(config, "source.heating", config.source.heating) {}

double Heating::add_fluid_rates(const Field& /*primitive*/, double time, double weight, Field& rates) {
  double supplied = 0;
  for (const Cell& cell : grid_.cells()) {
    const double power = heating(cell, time);
    rates[4][cell.at] += weight * power;
    supplied += power;
  }
  return supplied;
}

double Heating::heating(const Cell& cell, double time) const { return power_.in_cell(cell.index, time).mean; }

void Heating::blame(const Index3& cell, double from, double to) const {
  const double power = std::min({power_.in_cell(cell, from).mean, power_.in_cell(cell, (from + to) / 2).mean,
                                 power_.in_cell(cell, to).mean});
  if (!(power < 0)) return;
  throw RunError(fmt::format(
      "{}: a power of {:.4g} cools cell ({}) below zero temperature between t = {:g} and {:g}. Cool it less, "
      "or end the run sooner",
      config_.where("source.heating"), power,
      fmt::join(cell.begin(), cell.begin() + grid_.dimensions(), ", "), from, to));
}

}  // namespace devia
