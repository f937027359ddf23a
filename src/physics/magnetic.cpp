#include "physics/magnetic.hpp"

#include "devia/fluid/fields.hpp"
#include "particles/turning.hpp"

namespace devia {

bool MagneticField::is_in(const Config& config) {
  return !std::ranges::all_of(config.field.magnetic, &Expression::is_zero);
}

MagneticField::MagneticField(const Config& config, const Grid& grid)
    : grid_(grid),
      turns_drift_(config.field.model != FieldEquation::ambipolar),
      components_(Formula::vector(config, "field.magnetic", config.field.magnetic)),
      cells_(grid.cells().size()) {
  for (const Cell& cell : grid.cells()) {
    for (int a = 0; a < 3; ++a) cells_[cell.local][a] = components_[a].in_cell(cell.index).mean;
  }
}

double MagneticField::add_fluid_rates(const Field& primitive, double /*time*/, double weight, Field& rates) {
  for (const Cell& cell : grid_.cells()) {
    const Maxwellian m = read_primitive(primitive, cell.at);
    const Vec3 acceleration = cross(cells_[cell.local], m.velocity);
    for (int a = 0; a < 3; ++a) rates[1 + a][cell.at] += weight * m.density * acceleration[a];
  }
  return 0;
}

double MagneticField::act_on_whole(const WholeCell& whole, Random& /*random*/) const {
  rotate(whole.particles, {}, whole.medium.turn(whole.dt));
  return 0;
}

void MagneticField::note(const Cell& cell, const Maxwellian& /*m*/, double /*time*/, Peaks& peaks) const {
  const Vec3& field = cells_[cell.local];
  peaks.gyro_frequency = std::max(peaks.gyro_frequency, std::hypot(field[0], field[1], field[2]));
}

/// The moments of f_d turn exactly, so only a drift needs its gyration resolved: as well as a plasma wave.
void MagneticField::limit_step(const Peaks& peaks, Method method, StepLimits& limits) const {
  if (!turns_drift_ || method == Method::harmonics) return;
  limits.keep_stable(1 / peaks.gyro_frequency, "the cyclotron frequency");
  limits.keep_accurate(0.125 / peaks.gyro_frequency);
}

void MagneticField::check() const { std::ranges::for_each(components_, &Formula::check); }

}  // namespace devia
