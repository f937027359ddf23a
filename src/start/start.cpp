#include "start/start.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "control/constants.hpp"
#include "control/weight.hpp"
#include "devia/core/parallel.hpp"
#include "devia/fluid/fields.hpp"
#include "devia/velocity/low_moments.hpp"
#include "start/loading.hpp"

namespace devia {
namespace {

/// About the density of the signed particles that a cell will hold: the rate at which gradients will make
/// them, times their life. A gradient of ρ or a charge drives none at first, but sets the plasma moving.
double fed_density(const Config& config, const Physics& physics, const State& state, const Cell& cell,
                   double coming_shear) {
  const Box& box = config.grid;
  const Grid& grid = state.fluid.grid();
  const Maxwellian m = maxwellian_of(read<5>(state.fluid, cell.at));
  const double plasma_frequency = physics.field().plasma_frequency(state.clock.mean_density);
  double rate2 = square(coming_shear / 2);
  double longest = 0;
  for (int a = 0; a < box.dimensions; ++a) {
    if (!resolves(box, a)) continue;
    const Maxwellian below = maxwellian_of(read<5>(state.fluid, cell.at - grid.stride(a)));
    const Maxwellian above = maxwellian_of(read<5>(state.fluid, cell.at + grid.stride(a)));
    double change2 = m.temperature * (square(std::log(above.density / below.density)) +
                                      2.5 * square(std::log(above.temperature / below.temperature)));
    for (int b = 0; b < 3; ++b) change2 += square(above.velocity[b] - below.velocity[b]);
    rate2 += change2 / square(2 * box.spacing(a));
    longest = std::max(longest, box.length[a]);
  }
  // The mean density has nine digits, which a smaller charge cannot be told from.
  rate2 +=
      square(plasma_frequency * std::max(0.0, std::abs(m.density / state.clock.mean_density - 1) - 1e-8));
  const CollisionTerm& collisions = physics.collisions();
  const double crossing_rate = 2 * std::numbers::pi * m.thermal_speed() / longest;
  const double loss_rate =
      collisions.rate(m) * collisions.traits().decay_share + std::max(crossing_rate, plasma_frequency / 2);
  return m.density * std::min(1.0, control::fed_share * std::sqrt(rate2) / loss_rate);
}

void start_weight(const Config& config, const Physics& physics, const Census& census, double mass,
                  Clock& clock) {
  const control::Situation now{config, physics.collisions().traits(), census, clock};
  clock.recent_count = aimed_count(now);
  clock.weight = first_weight(now, mass);
}

void load_signed(const Config& config, Profiles& profiles, Loader& loader, State& state) {
  const double density = state.clock.weight / config.grid.cell_volume();
  for (const Cell& cell : state.fluid.grid().cells()) {
    Random random(config.run.seed, 0, cell.number, Purpose::start);
    Particles& particles = state.particles[cell.local];
    particles.clear();
    const auto& patches = profiles.patches(cell);
    for (const Patch& patch : patches) {
      loader.load_deviation(patch, density * static_cast<double>(patches.size()), random, particles);
    }
    const Maxwellian m = maxwellian_of(read<5>(state.fluid, cell.at));
    const LowMoments sampled = measure_low(particles, m, density);
    LowMoments missing = moments_of(read_closure(state.closure, cell.at), m.temperature);
    for (std::size_t k = 0; k < missing.size(); ++k) missing[k] -= sampled[k];
    write(missing, state.carry, cell.at);
  }
}

void load_pic(const Config& config, Profiles& profiles, Loader& loader, State& state) {
  const double density = state.clock.weight / config.grid.cell_volume();
  for (const Cell& cell : state.fluid.grid().cells()) {
    Random random(config.run.seed, 0, cell.number, Purpose::start);
    Particles& particles = state.particles[cell.local];
    const auto& patches = profiles.patches(cell);
    particles.reserve(static_cast<std::size_t>(state.fluid[0][cell.at] / density) + patches.size());
    // Multiples of the golden ratio spread the rounding of the counts evenly.
    auto turn = static_cast<double>(cell.number * patches.size());
    for (const Patch& patch : patches) {
      const double dither = std::fmod(++turn * std::numbers::phi, 1.0);
      loader.load_whole(patch, density * static_cast<double>(patches.size()), dither, random, particles);
    }
  }
}

}  // namespace

Outlook start_fluid(const Config& config, const Physics& physics, State& state) {
  const Grid& grid = state.fluid.grid();
  physics.check();
  Profiles profiles(config);
  const bool deviates = profiles.deviates();
  std::vector<double> densities(grid.cells().size());
  std::vector<double> deviations(grid.cells().size());
  together(grid.comm(), [&] {
    for (const Cell& cell : grid.cells()) {
      const auto& patches = profiles.patches(cell);
      const double share = 1 / static_cast<double>(patches.size());
      for (const Patch& patch : patches) {
        const Conserved conserved = conserved_of(patch.maxwellian);
        for (int c = 0; c < 5; ++c) state.fluid[c][cell.at] += share * conserved[c];
        if (!deviates) continue;
        for (int c = 0; c < closure_modes; ++c) state.closure[c][cell.at] += share * patch.closure.values[c];
        deviations[cell.local] += share * deviation_mass(patch);
      }
      densities[cell.local] = state.fluid[0][cell.at];
    }
  });
  const double volume = config.grid.cell_volume();
  const double mass = exact_sum(densities, grid.comm()) * volume;
  state.clock.mean_density = mass / (volume * static_cast<double>(config.grid.cell_count()));

  const Census census = take_census(config, physics, state);
  Outlook outlook{mass, 0};
  if (config.run.method == Method::hdp) {
    state.fluid.fill_halo();
    for (const Cell& cell : grid.cells())
      densities[cell.local] = fed_density(config, physics, state, cell, census.coming_shear);
    outlook = {exact_sum(deviations, grid.comm()) * volume, exact_sum(densities, grid.comm()) * volume};
  }
  start_weight(config, physics, census, outlook.mass(), state.clock);
  return outlook;
}

void start_particles(const Config& config, const Physics& physics, const Outlook& outlook, State& state) {
  const Grid& grid = state.fluid.grid();
  Profiles profiles(config);
  Loader loader(config.run.seed, grid.dimensions());
  if (config.run.method == Method::pic)
    return together(grid.comm(), [&] { load_pic(config, profiles, loader, state); });
  if (!profiles.deviates()) return;

  together(grid.comm(), [&] { load_signed(config, profiles, loader, state); });
  if (config.particles.weight) return;
  // The outlook was rough. To load again keeps the start quiet, which thinning would not.
  const Census census = take_census(config, physics, state);
  const double mass = static_cast<double>(census.signed_count()) * state.clock.weight + outlook.fed;
  if (std::abs(mass - outlook.mass()) < control::reload_miss * outlook.mass()) return;
  start_weight(config, physics, census, std::max(mass, control::least_reloaded * outlook.mass()),
               state.clock);
  together(grid.comm(), [&] { load_signed(config, profiles, loader, state); });
}

}  // namespace devia
