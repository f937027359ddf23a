#include "physics/applied_field.hpp"

#include <algorithm>

#include "devia/fluid/fields.hpp"

namespace devia {

bool AppliedField::is_in(const Config& config) {
  return !std::ranges::all_of(config.field.applied, &Expression::is_zero);
}

AppliedField::AppliedField(const Config& config, const Grid& grid)
    : config_(config),
      grid_(grid),
      components_(Formula::vector(config, "field.applied", config.field.applied)),
      scales_(config, 3,
              [&](int a, const Vec3& position, double time) { return components_[a].at(position, time); }) {}

double AppliedField::add_fluid_rates(const Field& primitive, double time, double weight, Field& rates) {
  const Instant& field = at(time);
  double supplied = 0;
  for (const Cell& cell : grid_.cells()) {
    const Maxwellian m = read_primitive(primitive, cell.at);
    double power = 0;
    for (int a = 0; a < 3; ++a) {
      const double force = -m.density * field.cells[cell.local][a].mean;
      rates[1 + a][cell.at] += weight * force;
      power += force * m.velocity[a];
    }
    rates[4][cell.at] += weight * power;
    supplied += power;
  }
  return supplied;
}

void AppliedField::add_impulse(const Cell& cell, double time, double duration, Impulse& impulse) {
  const auto& field = at(time).cells[cell.local];
  for (int a = 0; a < 3; ++a) {
    impulse[a][0] -= static_cast<float>(duration * field[a].mean);
    for (int b = 0; b < 3; ++b) impulse[a][1U << b] -= static_cast<float>(duration * field[a].change[b]);
  }
}

void AppliedField::limit_step(const Peaks& /*peaks*/, Method /*method*/, StepLimits& limits) const {
  limits.keep_accurate(0.25 / scales_.frequency);
  limits.keep_accurate(0.5 / scales_.transit_rate);
}

double AppliedField::coming_shear(double time, double response_rate) const {
  return scales_.coming_shear(time, response_rate);
}

void AppliedField::check() const { std::ranges::for_each(components_, &Formula::check); }

const AppliedField::Instant& AppliedField::at(double time) {
  if (std::ranges::none_of(config_.field.applied, &Expression::depends_on_time)) time = 0;
  for (const Instant& known : instants_) {
    if (known.time == time) return known;
  }
  Instant& instant =
      instants_[std::isnan(instants_[1].time) || instants_[1].time < instants_[0].time ? 1 : 0];
  instant.time = time;
  instant.cells.resize(grid_.cells().size());
  for (const Cell& cell : grid_.cells()) {
    for (int a = 0; a < 3; ++a) instant.cells[cell.local][a] = components_[a].in_cell(cell.index, time);
  }
  return instant;
}

}  // namespace devia
