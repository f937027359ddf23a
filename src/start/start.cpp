#include "start/start.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "control/constants.hpp"
#include "control/weight.hpp"
#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "devia/fluid/fields.hpp"
#include "devia/velocity/low_moments.hpp"
#include "scheme/harmonics.hpp"
#include "start/lattice.hpp"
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
      const double turns = ++turn * std::numbers::phi;
      const double dither = turns - std::floor(turns);
      const double in_patch = density * static_cast<double>(patches.size());
      if (config.particles.loading == Loading::random) {
        load_at_random(patch, in_patch, random, particles);
      } else {
        loader.load_whole(patch, in_patch, dither, random, particles);
      }
    }
  }
}

/// What one particle adds to a cell, if the profiles are to have its shot noise; else 0.
double shot_density(const Config& config, const Clock& clock) {
  const bool wanted = config.particles.loading == Loading::random && config.run.method == Method::hdp;
  return wanted ? clock.mean_density / config.particles.per_cell : 0;
}

/// Collective.
double mass_of(const Grid& grid, const std::vector<double>& densities) {
  return exact_sum(densities, grid.comm()) * grid.box().cell_volume();
}

/// Fills in the fluid and its closure. Returns each cell's densities of f and of f − M.
std::array<std::vector<double>, 2> load_fluid(Profiles profiles, State& state) {
  const Grid& grid = state.fluid.grid();
  const bool deviates = profiles.deviates();
  std::vector<double> densities(grid.cells().size());
  std::vector<double> deviations(grid.cells().size());
  state.fluid = fluid_field(grid);
  state.closure = closure_field(grid);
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
  state.fluid.fill_halo();
  return {std::move(densities), std::move(deviations)};
}

std::vector<double> fed_densities(const Config& config, const Physics& physics, const State& state) {
  const Grid& grid = state.fluid.grid();
  const double coming_shear = take_census(config, physics, state).coming_shear;
  std::vector<double> densities;
  for (const Cell& cell : grid.cells())
    densities.push_back(fed_density(config, physics, state, cell, coming_shear));
  return densities;
}

/// Collective. Sets the plan's masses, and the share of the cells that they will disturb.
void plan_signed(const std::vector<double>& initial, std::vector<double> fed, Plan& plan, State& state) {
  const Grid& grid = state.fluid.grid();
  plan.initial_mass = mass_of(grid, initial);
  plan.fed_mass = mass_of(grid, fed);
  if (plan.mass() == 0) return;
  for (std::size_t k = 0; k < fed.size(); ++k)
    fed[k] = square((initial[k] + fed[k]) * grid.box().cell_volume() / plan.mass());
  state.clock.disturbed_share = control::disturbed_share(plan.config, 1, exact_sum(fed, grid.comm()));
}

std::vector<std::string> warnings_of(const Plan& plan, const Physics& physics, const Census& census) {
  const Config& config = plan.config;
  const Survey& survey = plan.survey;
  std::vector<std::string> warnings;
  bool humps = false;
  for (int a = 0; a < 3; ++a) humps |= resolves(config.grid, a) && survey.has_humps(a);
  if (humps && survey.uniform && census.coming_shear == 0 && config.particles.loading == Loading::quiet &&
      physics.field().plasma_frequency(survey.mean.density) > 0) {
    warnings.emplace_back(
        "the plasma is uniform and the start is quiet, so nothing seeds an instability of its beams. Set "
        "particles.loading = random, or give a density a small ripple");
  }
  if (config.run.method == Method::pic && survey.regime.debye_lengths > control::widest_cell_for_pic) {
    warnings.push_back(
        fmt::format("a cell is {:.3g} Debye lengths wide, so pic will heat the plasma. Raise grid.cells, or "
                    "try run.method = auto",
                    survey.regime.debye_lengths));
  }
  return warnings;
}

/// Collective. If the deck leaves it open, the plan gets the reason either way.
bool takes_harmonics(const Physics& physics, const State& state, Plan& plan) {
  const Config& config = plan.config;
  const Method given = config.run.method;
  const bool held = config.source.hold_temperature;
  if (held && given != Method::harmonics && given != Method::automatic) {
    throw InputError(fmt::format("{}: run.method = {} cannot hold the temperature; harmonics can",
                                 config.where("source.hold_temperature"), name_of(given)));
  }
  const std::string refused = harmonics::refusal(config);
  if (given == Method::harmonics || held) {
    if (!refused.empty())
      throw InputError(given == Method::harmonics ? refused
                                                  : refused + ", and no other method holds the temperature");
    if (given == Method::automatic) plan.reason = "no other can hold the temperature";
    return true;
  }
  if (given != Method::automatic || !refused.empty() || config.particles.loading == Loading::random)
    return false;
  const control::Choice choice = control::choose_for_heat_flow(knudsen_number(config, physics, state));
  plan.reason = choice.reason;
  return choice.method == Method::harmonics;
}

}  // namespace

Plan start_fluid(const Config& config, Physics& physics, State& state) {
  physics.check();
  Clock& clock = state.clock;
  Plan plan{config, "", {}, {}};
  Method& method = plan.config.run.method;
  const Grid& grid = state.fluid.grid();
  auto [densities, deviations] = load_fluid(Profiles(config), state);
  const double mass = mass_of(grid, densities);
  clock.mean_density = mass / (config.grid.cell_volume() * static_cast<double>(config.grid.cell_count()));
  if (takes_harmonics(physics, state, plan)) {
    clock.method = method = Method::harmonics;
    state.parameters = Harmonics::first_resolution(config, physics, state).list();
    return plan;
  }
  if (method != Method::hdp || config.initial.size() > 1 || physics.collisions().traits().absorption_rate > 0)
    plan.survey = take_survey(config, physics, state);
  clock.streaming_rate = plan.survey.regime.streaming_rate;
  std::vector<double> fed;
  if (method == Method::automatic || method == Method::hdp) fed = fed_densities(config, physics, state);
  if (method == Method::automatic) {
    plan.survey.regime.stirring = mass_of(grid, fed) / mass;
    control::Choice choice = choose_method(plan.survey.regime);
    if (!refusal(config, choice.method).empty()) {
      choice = {Method::hdp, plan.reason.empty() ? "no other can take this deck" : plan.reason};
      if (const std::string why = refusal(config, Method::hdp); !why.empty()) throw InputError(why);
    }
    method = choice.method;
    plan.reason = choice.reason;
  }
  clock.method = method;

  if (const double shot = shot_density(plan.config, clock); shot > 0) {
    deviations = load_fluid(Profiles(config, shot), state)[1];
    fed = fed_densities(config, physics, state);
  }
  if (method == Method::hdp) {
    plan_signed(deviations, std::move(fed), plan, state);
  } else {
    plan.initial_mass = mass;
  }
  const Census census = take_census(plan.config, physics, state);
  start_weight(plan.config, physics, census, plan.mass(), clock);
  plan.warnings = warnings_of(plan, physics, census);
  return plan;
}

void start_particles(const Plan& plan, const Physics& physics, State& state) {
  const Config& config = plan.config;
  const Grid& grid = state.fluid.grid();
  if (config.run.method == Method::harmonics) return;
  if (config.run.method == Method::markers) return load_markers(config, plan.survey, state);
  Profiles profiles(config, shot_density(config, state.clock));
  Loader loader(config.run.seed, grid.dimensions());
  if (config.run.method == Method::pic)
    return together(grid.comm(), [&] { load_pic(config, profiles, loader, state); });
  if (!profiles.deviates()) return;

  together(grid.comm(), [&] { load_signed(config, profiles, loader, state); });
  if (config.particles.weight) return;
  // The plan was rough. To load again keeps the start quiet, which thinning would not.
  const Census census = take_census(config, physics, state);
  const double mass = static_cast<double>(census.signed_count()) * state.clock.weight + plan.fed_mass;
  if (std::abs(mass - plan.mass()) < control::reload_miss * plan.mass()) return;
  start_weight(config, physics, census, std::max(mass, control::least_reloaded * plan.mass()), state.clock);
  together(grid.comm(), [&] { load_signed(config, profiles, loader, state); });
}

}  // namespace devia
