#include "scheme/shot_noise.hpp"

#include <numbers>

#include "control/constants.hpp"
#include "devia/core/parallel.hpp"

namespace devia {

// Particles stir each mode of the field as thermal motion does, up to the level of their own shot noise,
// screened by the plasma. A mode gets there in its own damping time.
NoisePower shot_noise(const Config& config, const Physics& physics, const State& state) {
  const Grid& grid = state.fluid.grid();
  const Box& box = config.grid;
  const Clock& clock = state.clock;
  const CollisionTerm& collisions = physics.collisions();
  const bool hdp = clock.method == Method::hdp;
  const bool quiet = config.particles.loading == Loading::quiet;
  const double density = clock.weight / box.cell_volume();
  const auto cells = static_cast<double>(box.cell_count());
  NoisePower power;
  std::array<double, 3> means{};  // of the density's variance, of T, and of the stress's rate of decay
  for (const Cell& cell : grid.cells()) {
    const Maxwellian m = maxwellian_of(read<5>(state.fluid, cell.at));
    if (!(m.temperature > 0)) continue;
    const double decay_rate = physics.collision_rate(cell, m) * collisions.traits().decay_share;
    const auto count = static_cast<double>(state.particles[cell.local].size());
    // A quiet start is lost to collisions. Signed particles that do not outlive a step leave little trace.
    double share = quiet ? 1 - (1 - control::quiet_power) * std::exp(-decay_rate * clock.time) : 1;
    const double corrected = 1 + count / control::full_correction_from;
    if (hdp) {  // among ions, stress and heat flux are left more to the particles
      share = control::signed_power / (1 + square(decay_rate * clock.dt)) /
              (physics.medium(cell).charge > 0 ? std::sqrt(corrected) : corrected);
    }
    const double variance =
        share * count * square(density) + (hdp && !quiet ? square(m.density) / config.particles.per_cell : 0);
    power.heat_flux +=
        (hdp ? control::signed_flux_power : 2.5) * box.dimensions * variance * std::pow(m.temperature, 3);
    for (int a = 0; a < box.dimensions && physics.field().is_ambipolar(); ++a) {
      if (resolves(box, a))
        power.electric_field +=
            control::ambipolar_power * variance * square(m.temperature / m.density / box.spacing(a));
    }
    means[0] += variance / cells;
    means[1] += m.temperature / cells;
    means[2] += decay_rate / cells;
  }
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, means.data(), means.size(), MPI_DOUBLE, MPI_SUM, grid.comm()));
  const auto [variance, temperature, decay_rate] = means;
  const double frequency = physics.field().plasma_frequency(clock.mean_density);
  if (frequency == 0) return power;

  for (const Cell& cell : grid.cells()) {  // each stands for the mode with its index
    double k2 = 0;
    for (int a = 0; a < box.dimensions; ++a) {
      const bool walls = box.boundary[a] != Boundary::periodic;
      const int mode = walls ? cell.index[a] : 2 * std::min(cell.index[a], box.cells[a] - cell.index[a]);
      k2 += square(std::numbers::pi * mode / box.length[a]);
    }
    if (k2 == 0) continue;
    const double streaming2 = k2 * temperature;
    const double damping = streaming2 / (decay_rate + std::sqrt(streaming2 + square(frequency)));
    const double reached = quiet ? -std::expm1(-damping * clock.time) : 1;
    power.electric_field += reached * variance / square(clock.mean_density) * temperature *
                            square(frequency) / (1 + streaming2 / square(frequency));
  }
  return power;
}

}  // namespace devia
