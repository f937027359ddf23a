#include "scheme/handover.hpp"

#include <algorithm>
#include <numeric>

#include "census/exact_sums.hpp"
#include "control/constants.hpp"
#include "devia/collisions/bgk.hpp"
#include "devia/particles/thinning.hpp"
#include "devia/resampling/renewal.hpp"
#include "devia/velocity/sampler.hpp"
#include "scheme/markers.hpp"
#include "scheme/pic.hpp"

namespace devia {
namespace {

/// Means over the box, in the same bits on any number of ranks.
struct Budget {
  Maxwellian plasma;  ///< its temperature holds all motion about the mean velocity
  double field_energy;
};

Budget budget_of(const Physics& physics, const State& state) {
  const Grid& grid = state.fluid.grid();
  double energy = 0;
  for (const Cell& cell : grid.cells()) energy = std::max(energy, state.fluid[4][cell.at]);
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &energy, 1, MPI_DOUBLE, MPI_MAX, grid.comm()));
  const double density = state.clock.mean_density;
  const double momentum = std::sqrt(density * energy);
  const Conserved units{density, momentum, momentum, momentum, energy};
  ExactSums sums(6);
  for (const Cell& cell : grid.cells()) {
    for (int c = 0; c < 5; ++c) sums.add(c, state.fluid[c][cell.at] / units[c]);
    sums.add(5, physics.field().energy_density(state.potential, cell.at) / energy);
  }
  sums.reduce(grid.comm());
  const auto cells = static_cast<double>(grid.box().cell_count());
  Conserved mean{};
  for (int c = 0; c < 5; ++c) mean[c] = sums[c] * units[c] / cells;
  return {maxwellian_of(mean), sums[5] * energy / cells};
}

/// Shifts and scales all velocities alike, so that the state has the momentum and energy of `wanted`.
void meet(const Budget& wanted, const Physics& physics, State& state) {
  const Budget actual = budget_of(physics, state);
  const double heat =
      wanted.plasma.temperature + (wanted.field_energy - actual.field_energy) / (1.5 * wanted.plasma.density);
  const double scale =
      heat > 0 && actual.plasma.temperature > 0 ? std::sqrt(heat / actual.plasma.temperature) : 1;
  for (const Cell& cell : state.fluid.grid().cells()) {
    Maxwellian m = maxwellian_of(read<5>(state.fluid, cell.at));
    m.temperature *= square(scale);
    Particles& particles = state.particles[cell.local];
    for (int a = 0; a < 3; ++a) {
      const auto moved = [&](double v) {
        return wanted.plasma.velocity[a] + scale * (v - actual.plasma.velocity[a]);
      };
      m.velocity[a] = moved(m.velocity[a]);
      std::transform(particles.velocity(a), particles.velocity(a) + particles.size(), particles.velocity(a),
                     [&](float v) { return static_cast<float>(moved(v)); });
    }
    write(conserved_of(m), state.fluid, cell.at);
  }
}

/// About `count` particles, picked by a running sum of the markers' masses.
void draw_from_markers(Particles& markers, const Background& background, double count, Random& random,
                       Particles& drawn) {
  absorb_background(markers, background);
  double total = 0;
  for (std::size_t i = 0; i < markers.size(); ++i) total += std::max(0.0F, markers.deviation()[i]);
  double remainder = random.uniform();
  for (std::size_t i = 0; i < markers.size() && total > 0; ++i) {
    std::array<float, 3> offset{};
    for (int a = 0; a < markers.dimensions(); ++a) offset[a] = markers.offset(a)[i];
    for (remainder += std::max(0.0F, markers.deviation()[i]) * count / total; remainder >= 1; --remainder)
      drawn.add({markers.velocity(0)[i], markers.velocity(1)[i], markers.velocity(2)[i]}, offset);
  }
}

void to_pic(const Config& config, const Budget& budget, Physics& physics, State& state, Timers& timers) {
  const Grid& grid = state.fluid.grid();
  Clock& clock = state.clock;
  const double volume = config.grid.cell_volume();
  Count count = 0;
  for (const Cell& cell : grid.cells()) {
    Random random(config.run.seed, clock.step, cell.number, Purpose::start);
    const Maxwellian m = maxwellian_of(read<5>(state.fluid, cell.at));
    const double wanted = config.particles.per_cell * m.density / budget.plasma.density;
    Particles& old = state.particles[cell.local];
    Particles fresh(grid.dimensions());
    if (old.are_markers()) {
      draw_from_markers(old, Background::from(state.parameters), wanted, random, fresh);
      if (m.temperature > 0) match_maxwellian(fresh, m);
    } else {
      Particles sound(grid.dimensions());  // a step that failed may have left some that are not
      append_by_speed(old, m, 0, 1e6, sound);
      renew_coarse(m, sound, clock.weight / volume, wanted, random, fresh);
    }
    count += static_cast<Count>(fresh.size());
    old = std::move(fresh);
  }
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_INT64_T, MPI_SUM, grid.comm()));
  clock.weight = budget.plasma.density * volume * static_cast<double>(config.grid.cell_count()) /
                 static_cast<double>(count);
  clock.lead = 0;
  const Pic measured(config, physics, state, timers);
}

/// Collisions have smoothed f − M, so a basis holds it.
void to_hdp(const Config& config, Physics& physics, State& state) {
  const Grid& grid = state.fluid.grid();
  Clock& clock = state.clock;
  const Background background = Background::from(state.parameters);
  const Basis basis(shapes[2], control::handover_kappa);
  std::vector<std::vector<double>> moments;
  std::vector<double> norms;
  for (const Cell& cell : grid.cells()) {
    const MarkerCell own{state.particles[cell.local],
                         background,
                         clock.weight / config.grid.cell_volume(),
                         maxwellian_of(read<5>(state.fluid, cell.at)),
                         {}};
    own.blend(1, -1);
    Modes modes;
    basis.measure(own.markers, own.maxwellian, own.density, modes);
    for (int k = 0; k < conserved_modes; ++k) modes[basis.low_index(k)] = 0;
    moments.emplace_back(modes.begin(), modes.begin() + basis.size());
    norms.push_back(
        std::sqrt(std::inner_product(modes.begin(), modes.begin() + basis.size(), modes.begin(), 0.0)));
  }
  clock.recent_count = config.particles.per_cell * static_cast<double>(config.grid.cell_count());
  const double mean_norm = exact_sum(norms, grid.comm()) / static_cast<double>(config.grid.cell_count());
  const double density =
      std::max(mean_norm, control::round_off_share * clock.mean_density) / config.particles.per_cell;
  clock.weight = density * config.grid.cell_volume();
  clock.resampled_count = static_cast<Count>(clock.recent_count);
  reset(state.particles);
  const Sampler sampler;
  for (const Cell& cell : grid.cells()) {
    Random random(config.run.seed, clock.step, cell.number, Purpose::start);
    Modes modes;
    std::ranges::copy(moments[cell.local], modes.begin());
    sampler.emit(basis, modes, {}, maxwellian_of(read<5>(state.fluid, cell.at)), density, random,
                 state.particles[cell.local]);
  }
  physics.solve(state.fluid, state.potential);
}

}  // namespace

void hand_over(const Config& config, Physics& physics, State& state, Timers& timers) {
  const Budget budget = budget_of(physics, state);
  Clock& clock = state.clock;
  if (clock.method == Method::markers) {  // back to the clock's time, where they are measured again
    Migration(state.fluid.grid(), {&state.particles, &state.coarse}).drift_all(-clock.lead);
    clock.lead = 0;
    const Markers measured(config, physics, state, timers);
  }
  reset(state.coarse);
  clock.coarse_weight = 0;
  clock.since_renewal = 0;
  if (config.run.method == Method::pic) {
    to_pic(config, budget, physics, state, timers);
  } else {
    to_hdp(config, physics, state);
  }
  state.parameters.clear();
  clock.method = config.run.method;
  meet(budget, physics, state);
}

}  // namespace devia
