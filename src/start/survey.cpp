#include "start/survey.hpp"

#include <algorithm>
#include <numbers>

#include "census/exact_sums.hpp"
#include "harmonics/local_limit.hpp"
#include "start/profiles.hpp"

namespace devia {
namespace {

/// ∫ g h dv, up to a constant factor.
double overlap(const Gaussian& g, const Gaussian& h, const Maxwellian& unit) {
  Gaussian wide = g;
  for (int a = 0; a < 3; ++a) wide.temperature[a] += h.temperature[a];
  return h.density / unit.density * wide.value(h.velocity, unit);
}

/// ‖f − M‖ / ‖f‖.
double shape_of(const Patch& patch) {
  const Maxwellian& m = patch.maxwellian;
  const Gaussian bulk = Gaussian::of(m);
  double whole = 0;
  double difference = overlap(bulk, bulk, m);
  for (const Gaussian& g : patch.populations) {
    for (const Gaussian& h : patch.populations) whole += overlap(g, h, m);
    difference -= 2 * overlap(g, bulk, m);
  }
  return std::sqrt(std::max(0.0, 1 + difference / whole));
}

/// The least and the greatest of several quantities, over all ranks.
class Extremes {
 public:
  explicit Extremes(std::size_t count) : highest_(2 * count, -HUGE_VAL) {}

  void add(std::size_t k, double value) {
    highest_[2 * k] = std::max(highest_[2 * k], -value);
    highest_[2 * k + 1] = std::max(highest_[2 * k + 1], value);
  }
  void reduce(MPI_Comm comm) {
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, highest_.data(), static_cast<int>(highest_.size()), MPI_DOUBLE,
                            MPI_MAX, comm));
  }
  double least(std::size_t k) const { return -highest_[2 * k]; }
  double greatest(std::size_t k) const { return highest_[2 * k + 1]; }
  /// Where a value lies between the two, from 0 to 1, and back.
  double place(std::size_t k, double value) const {
    return greatest(k) > least(k) ? (value - least(k)) / (greatest(k) - least(k)) : 0;
  }
  double at(std::size_t k, double place) const { return least(k) + place * (greatest(k) - least(k)); }

 private:
  std::vector<double> highest_;
};

/// Each population, and last the Maxwellian, has this many quantities: its density, drift and temperatures.
constexpr std::size_t quantities = 7;

std::array<double, quantities> listed(const Gaussian& g) {
  return {g.density,        g.velocity[0],    g.velocity[1],   g.velocity[2],
          g.temperature[0], g.temperature[1], g.temperature[2]};
}

/// Fills in the populations, the mean, `uniform` and the regime's shape.
void survey_populations(const Config& config, const State& state, Survey& survey) {
  const Grid& grid = state.fluid.grid();
  const std::size_t count = config.initial.size() + 1;
  Profiles profiles(config);
  // Only markers need to know more of a single Maxwellian than its cell averages.
  const bool by_cells =
      !profiles.deviates() && (config.run.method == Method::hdp || config.run.method == Method::pic);
  std::vector<Patch> whole(1);
  whole[0].sources = {0};
  const auto for_each = [&](const auto& visit) {
    for (const Cell& cell : grid.cells()) {
      whole[0].maxwellian = maxwellian_of(read<5>(state.fluid, cell.at));
      whole[0].populations.assign(1, Gaussian::of(whole[0].maxwellian));
      const auto& patches = by_cells ? whole : profiles.patches(cell);
      const double share = 1 / (state.clock.mean_density * static_cast<double>(patches.size()));
      for (const Patch& patch : patches) {
        for (std::size_t p = 0; p < patch.sources.size(); ++p)
          visit(patch.sources[p], patch.populations[p], share, patch);
        visit(count - 1, Gaussian::of(patch.maxwellian), share, patch);
      }
    }
  };
  Extremes extremes(count * quantities);
  for_each([&](std::size_t p, const Gaussian& g, double /*share*/, const Patch& /*patch*/) {
    for (std::size_t k = 0; k < quantities; ++k) extremes.add(p * quantities + k, listed(g)[k]);
  });
  extremes.reduce(grid.comm());
  ExactSums sums(count * quantities + 1);
  for_each([&](std::size_t p, const Gaussian& g, double share, const Patch& patch) {
    const std::size_t first = p * quantities;
    for (std::size_t k = 0; k < quantities; ++k)
      sums.add(first + k, share * g.density * (k == 0 ? 1 : extremes.place(first + k, listed(g)[k])));
    if (p + 1 == count && profiles.deviates())
      sums.add(count * quantities, share * g.density * shape_of(patch));
  });
  sums.reduce(grid.comm());

  const auto cells = static_cast<double>(config.grid.cell_count());
  survey.regime.shape = sums[count * quantities] / cells;
  survey.uniform = true;
  for (std::size_t first = 0; first < count * quantities; first += quantities) {
    Survey::Spread& spread = survey.populations.emplace_back();
    spread.mean.density = sums[first] / cells * state.clock.mean_density;
    if (spread.mean.density == 0) continue;
    spread.thinnest = extremes.least(first);
    const auto mean = [&](std::size_t k) { return extremes.at(k, sums[k] / sums[first]); };
    for (int a = 0; a < 3; ++a) {
      const double drift = spread.mean.velocity[a] = mean(first + 1 + a);
      spread.drift_range[a] =
          std::max(drift - extremes.least(first + 1 + a), extremes.greatest(first + 1 + a) - drift);
      spread.mean.temperature[a] = mean(first + 4 + a);
      spread.coldest[a] = extremes.least(first + 4 + a);
      spread.hottest[a] = extremes.greatest(first + 4 + a);
    }
    for (std::size_t k = first; k < first + quantities; ++k)
      survey.uniform &= extremes.least(k) == extremes.greatest(k);
  }
  const Survey::Spread bulk = survey.populations.back();
  survey.populations.pop_back();
  survey.mean = {bulk.mean.density, bulk.mean.velocity, bulk.mean.temperature[0]};
  survey.regime.mach = std::sqrt(dot(bulk.drift_range, bulk.drift_range) / survey.mean.temperature);
}

/// How far two Maxwellians are apart, squared.
double contrast(const Maxwellian& m, const Maxwellian& other, double temperature) {
  double sum =
      square(std::log(m.density / other.density)) + square(std::log(m.temperature / other.temperature));
  for (int a = 0; a < 3; ++a) sum += square(m.velocity[a] - other.velocity[a]) / temperature;
  return sum;
}

/// The profiles' root mean square wave number, and that of the box if they are uniform.
double wave_number(const State& state, const Maxwellian& mean) {
  const Grid& grid = state.fluid.grid();
  const Box& box = grid.box();
  std::vector<double> variation;
  std::vector<double> roughness;
  double longest = 0;
  for (const Cell& cell : grid.cells()) {
    const Maxwellian m = maxwellian_of(read<5>(state.fluid, cell.at));
    variation.push_back(contrast(m, mean, mean.temperature));
    roughness.push_back(0);
    for (int a = 0; a < box.dimensions; ++a) {
      if (!resolves(box, a)) continue;
      longest = std::max(longest, box.length[a] * (box.boundary[a] == Boundary::periodic ? 1 : 2));
      roughness.back() +=
          contrast(m, maxwellian_of(read<5>(state.fluid, cell.at + grid.stride(a))), mean.temperature) /
          square(box.spacing(a));
    }
  }
  if (longest == 0) return 0;
  const double round_off = 1e-24 * static_cast<double>(box.cell_count());
  const double squared = exact_sum(roughness, grid.comm()) / (exact_sum(variation, grid.comm()) + round_off);
  return std::fmax(2 * std::numbers::pi / longest, std::sqrt(squared));
}

/// Collective. The mean over the cells of a value ≥ 0.
template <class Value>
double mean_over(const Grid& grid, const Value& value) {
  std::vector<double> values;
  for (const Cell& cell : grid.cells()) values.push_back(value(cell));
  return exact_sum(values, grid.comm()) / static_cast<double>(grid.box().cell_count());
}

/// Collective. The mean of A Z n_b.
double ion_scattering(const Config& config, const Physics& physics, const Grid& grid) {
  if (config.collisions.model != CollisionModel::landau) return 0;
  return config.collisions.coefficient * mean_over(grid, [&](const Cell& cell) {
           const Medium& medium = physics.medium(cell);
           return medium.coulomb_ratio * medium.charge * medium.ion_density;
         });
}

}  // namespace

double knudsen_number(const Config& config, const Physics& physics, const State& state) {
  const Grid& grid = state.fluid.grid();
  const double density = state.clock.mean_density;
  const double energy = mean_over(grid, [&](const Cell& cell) { return state.fluid[4][cell.at]; });
  const Maxwellian mean{density, {}, energy / (1.5 * density)};
  const double scattering =
      ion_scattering(config, physics, grid) + config.collisions.coefficient * density / 2;
  return wave_number(state, mean) * mean.thermal_speed() *
         harmonics::collision_time(scattering, mean.temperature);
}

bool Survey::has_humps(int axis) const {
  std::vector<std::pair<double, double>> samples;
  for (const Spread& around : populations) {
    for (int eighths = -32; eighths <= 32 && around.mean.density > 0; ++eighths) {
      const double v = around.mean.velocity[axis] + eighths / 8.0 * std::sqrt(around.mean.temperature[axis]);
      double f = 0;
      for (const Spread& spread : populations) {
        const Gaussian& g = spread.mean;
        if (g.density > 0)
          f += g.density / std::sqrt(g.temperature[axis]) *
               std::exp(-square(v - g.velocity[axis]) / (2 * g.temperature[axis]));
      }
      samples.emplace_back(v, f);
    }
  }
  std::ranges::sort(samples);
  double highest = 0;
  double dip = HUGE_VAL;
  for (const auto& [v, f] : samples) {
    if (f > 1.001 * dip) return true;
    highest = std::max(highest, f);
    if (f < highest) dip = std::min(dip, f);
  }
  return false;
}

Survey take_survey(const Config& config, Physics& physics, State& state) {
  const Grid& grid = state.fluid.grid();
  Survey survey;
  survey_populations(config, state, survey);
  const Maxwellian& mean = survey.mean;
  const CollisionTerm& collisions = physics.collisions();
  const double plasma_frequency = physics.field().plasma_frequency(mean.density);

  physics.solve(state.fluid, state.potential);
  Extremes force(1);
  for (const Cell& cell : grid.cells()) {
    const Vec3 slope = gradient(grid, state.potential[0] + cell.at);
    force.add(0, std::hypot(slope[0], slope[1], slope[2]));
  }
  force.reduce(grid.comm());
  survey.oscillation = plasma_frequency > 0 ? force.greatest(0) / plasma_frequency : 0;

  control::Regime& regime = survey.regime;
  regime.decay_rate =
      collisions.rate(mean) * collisions.traits().decay_share +
      1.2 / harmonics::collision_time(ion_scattering(config, physics, grid), mean.temperature);
  for (const Survey::Spread& spread : survey.populations) {
    for (int a = 0; a < 3 && spread.mean.density > 0; ++a)
      regime.contrast = std::max(regime.contrast, spread.hottest[a] / spread.coldest[a]);
  }
  regime.smooths = collisions.traits().smooths;
  regime.streaming_rate = wave_number(state, mean) * mean.thermal_speed();
  regime.mach = std::max(regime.mach, survey.oscillation / mean.thermal_speed());
  for (int a = 0; a < grid.dimensions(); ++a) {
    if (resolves(config.grid, a))
      regime.debye_lengths =
          std::max(regime.debye_lengths, config.grid.spacing(a) * plasma_frequency / mean.thermal_speed());
  }
  return survey;
}

}  // namespace devia
