#include "scheme/ohms_law.hpp"

#include <cmath>

#include "devia/particles/weighting.hpp"
#include "physics/ions.hpp"

namespace devia {

OhmsLaw::OhmsLaw(const Config& config, Physics& physics, State& state, FluidStep& fluid)
    : physics_(physics), state_(state), fluid_(fluid), has_friction_(Ions::scatter_in(config)) {
  if (!has_friction_) return;
  if (state.spectrum.components() != 3) state.spectrum = Field(state.fluid.grid(), {even, even, even});
  fluid.add_friction(state.spectrum);
}

void OhmsLaw::find_half_kicks(double time, double dt, CellRow& row) const {
  const bool ambipolar = physics_.field().is_ambipolar();
  if (!ambipolar && !physics_.is_driven()) return find_kicks(fluid_.midpoint_potential(), dt / 2, row);
  for (const Cell& cell : row.cells) row.set_half_kick(row.place_of(cell), half_kick(cell, time, dt));
}

Impulse OhmsLaw::half_kick(const Cell& cell, double time, double dt) const {
  Impulse impulse{};
  if (physics_.field().is_ambipolar()) {
    const Vec3 field = whole_field(fluid_.midpoint(), cell);
    for (int a = 0; a < 3; ++a) impulse[a][0] = static_cast<float>(-field[a] * dt / 2);
    return impulse;
  }
  impulse = linear_impulse(fluid_.midpoint_potential(), cell.at, dt / 2);
  if (!physics_.is_driven()) return impulse;
  physics_.add_impulse(cell, time + dt / 2, dt / 2, impulse);
  const Vec3 lorentz =
      cross(physics_.medium(cell).turn(dt / 2), read_primitive(fluid_.midpoint(), cell.at).velocity);
  for (int a = 0; a < 3; ++a) impulse[a][0] += static_cast<float>(lorentz[a]);
  return impulse;
}

void OhmsLaw::brief(const Cell& cell, double dt, CollisionTerm::Job& job) const {
  if (!has_friction_ || physics_.field().is_ambipolar()) return;
  const Maxwellian& m = job.maxwellian;
  const Vec3 momentum{state_.fluid[1][cell.at], state_.fluid[2][cell.at], state_.fluid[3][cell.at]};
  const Vec3 lorentz = cross(job.medium.turn(dt), momentum);
  Vec3& impulse = job.impulse.emplace();
  for (int a = 0; a < 3; ++a) {
    job.momentum[a] = momentum[a] / m.thermal_speed();
    impulse[a] =
        (2 * (m.density * m.velocity[a] - momentum[a]) - dt * state_.spectrum[a][cell.at] - lorentz[a]) /
        m.thermal_speed();
  }
}

void OhmsLaw::note(const Cell& cell, double dt, const Vec3& friction) {
  if (!has_friction_) return;
  const double speed = std::sqrt(fluid_.midpoint()[4][cell.at]);
  for (int a = 0; a < 3; ++a) state_.spectrum[a][cell.at] = friction[a] * speed / dt;
}

Vec3 OhmsLaw::own_field(const Cell& cell) const {
  Vec3 field = whole_field(fluid_.now(), cell);
  Impulse applied{};
  physics_.add_impulse(cell, state_.clock.time, 1, applied);
  for (int a = 0; a < 3; ++a) field[a] += applied[a][0];
  return field;
}

/// ∇p/ρ is taken as ∇T + T ∇ ln ρ, which stays modest beside a near vacuum.
Vec3 OhmsLaw::whole_field(const Field& primitive, const Cell& cell) const {
  const Grid& grid = primitive.grid();
  const Maxwellian m = read_primitive(primitive, cell.at);
  const Vec3 warmer = gradient(grid, primitive[4] + cell.at);
  Vec3 field{};
  for (int a = 0; a < 3; ++a) {
    const double friction = has_friction_ ? state_.spectrum[a][cell.at] : 0;
    field[a] = (fluid_.closure_rate()[1 + a][cell.at] + friction) / m.density - warmer[a];
    if (a >= grid.dimensions()) continue;
    const double* density = primitive[0] + cell.at;
    const auto folds = [&](std::ptrdiff_t reach) { return std::log(density[reach] / density[-reach]); };
    field[a] -= m.temperature * (8 * folds(grid.stride(a)) - folds(2 * grid.stride(a))) /
                (12 * grid.box().spacing(a));
  }
  return field;
}

}  // namespace devia
