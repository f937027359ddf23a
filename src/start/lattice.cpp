#include "start/lattice.hpp"

#include <algorithm>
#include <numbers>

#include "control/constants.hpp"
#include "devia/core/parallel.hpp"
#include "devia/velocity/quiet_points.hpp"
#include "markers/background.hpp"
#include "physics/refusals.hpp"
#include "start/profiles.hpp"

namespace devia {
namespace {

/// Points that fill phase space evenly. Point i has the ith of equal steps along the box's first axis, and
/// frac(i α) in each other coordinate. In one dimension, α is the golden ratio for v_x: a Fibonacci lattice.
class Lattice {
 public:
  Lattice(const Box& box, Random random) {
    // The coordinates that the motion mixes take powers of the root of x^(d+1) = x + 1 (Roberts's sequence).
    std::vector<int> mixed;
    for (int a = 2; a >= 0; --a) {
      if (resolves(box, a)) first_ = a;
    }
    for (int a = 0; a < 3; ++a) {
      if (resolves(box, a) || a == first_) mixed.push_back(a);
      if (resolves(box, a) && a != first_) mixed.push_back(3 + a);
    }
    std::array<double, 6> steps{std::sqrt(7.0),  std::numbers::sqrt2, std::numbers::sqrt3,
                                std::sqrt(11.0), std::sqrt(13.0),     std::sqrt(17.0)};
    double root = 1.5;
    for (int n = 0; n < 100; ++n) root = std::pow(1 + root, 1 / (1 + static_cast<double>(mixed.size())));
    for (std::size_t k = 0; k < mixed.size(); ++k)
      steps[mixed[k]] = std::pow(root, -1 - static_cast<double>(k));
    for (int k = 0; k < 6; ++k) {
      steps_[k] = static_cast<std::uint64_t>(std::fmod(steps[k], 1.0) * 0x1p64);
      shifts_[k] = std::uint64_t{random.bits()} << 32U;
    }
  }

  /// The quantiles of the three velocities, then the offsets, of the kth of a cell's `count` points.
  std::array<double, 6> point(Count cell, std::size_t k, std::size_t count) const {
    const auto unit = [](std::uint64_t bits) { return (static_cast<double>(bits >> 12U) + 0.5) * 0x1p-52; };
    std::array<double, 6> point{};
    for (int s = 0; s < 6; ++s) point[s] = unit((cell * count + k) * steps_[s] + shifts_[s]);
    point[3 + first_] = (static_cast<double>(k) + unit(shifts_[3 + first_])) / static_cast<double>(count);
    return point;
  }

 private:
  int first_ = 0;
  std::array<std::uint64_t, 6> steps_{};
  std::array<std::uint64_t, 6> shifts_{};
};

/// Unit normal variates from a point's quantiles. Across a line only the energy matters, so one coordinate
/// sets it.
Vec3 normals_of(const std::array<double, 6>& point, const Box& box) {
  for (int a = 0; a < 3; ++a) {
    const int b = a == 0 ? 1 : 0;
    const int c = 3 - a - b;
    if (resolves(box, b) || resolves(box, c)) continue;
    const double speed = std::sqrt(-2 * std::log(point[b]));
    Vec3 normals{};
    normals[a] = normal_quantile(point[a]);
    normals[b] = speed * std::cos(2 * std::numbers::pi * point[c]);
    normals[c] = speed * std::sin(2 * std::numbers::pi * point[c]);
    return normals;
  }
  return {normal_quantile(point[0]), normal_quantile(point[1]), normal_quantile(point[2])};
}

/// Adds the mirror images that walls make of drifting Gaussians, each with half the density.
void add_mirror_images(const Box& box, std::vector<Gaussian>& gaussians) {
  for (int a = 0; a < box.dimensions; ++a) {
    if (box.boundary[a] != Boundary::reflecting) continue;
    for (std::size_t k = 0, count = gaussians.size(); k < count; ++k) {
      if (square(gaussians[k].velocity[a]) < gaussians[k].temperature[a] / 4) {
        gaussians[k].velocity[a] = 0;
        continue;
      }
      gaussians[k].density /= 2;
      gaussians.push_back(Gaussian(gaussians[k]));
      gaussians.back().velocity[a] *= -1;
    }
  }
}

/// At rest, with the same energy.
void make_isotropic(Gaussian& g) {
  const auto [x, y, z] = g.temperature;
  g.temperature.fill((x + y + z + dot(g.velocity, g.velocity)) / 3);
  g.velocity = {};
}

/// Where in velocity the markers lie, and what they leave out.
class Layout {
 public:
  Layout(const Config& config, const Survey& survey) : background{survey.mean, {}}, box_(config.grid) {
    const bool collides = survey.regime.decay_rate > 0;
    const bool turns = turns_velocities(config);
    int axes = 0;
    for (int a = 0; a < 3; ++a) axes += static_cast<int>(turns || resolves(box_, a));
    for (int a = 0; a < 3; ++a)
      widening_[a] = square(turns || resolves(box_, a) ? control::marker_widths[axes - 1]
                            : collides                 ? control::collisional_width
                                                       : 1);

    for (const Survey::Spread& spread : survey.populations) {
      if (spread.mean.density == 0) continue;
      background.populations.push_back(spread.mean);
      background.populations.back().density =
          std::min(spread.mean.density, control::background_excess * spread.thinnest);
      Gaussian& wide = homes_.emplace_back(spread.mean);
      for (int a = 0; a < 3; ++a) {
        const double flows =
            square(spread.drift_range[a]) + (resolves(box_, a) ? square(survey.oscillation) : 0);
        wide.temperature[a] = widening_[a] * spread.hottest[a] + flows;
        follows_profiles |= wide.temperature[a] > square(control::widest_lattice) * spread.coldest[a];
      }
    }
    if (collides && survey.regime.shape > control::far_shape)
      homes_.push_back(widened(Gaussian::of(survey.mean)));
    add_mirror_images(box_, homes_);
    add_mirror_images(box_, background.populations);
    if (follows_profiles) background.populations.clear();
    if (turns) std::ranges::for_each(background.populations, make_isotropic);
    count = follows_profiles ? config.initial.size() : homes_.size();
  }

  /// The Gaussians that the markers are drawn from where f has these populations. Each has a lattice of its
  /// own.
  const std::vector<Gaussian>& homes(const std::vector<Gaussian>& populations) {
    if (!follows_profiles) return homes_;
    homes_.clear();
    for (std::size_t k = 0; k < count; ++k) homes_.push_back(widened(populations[k % populations.size()]));
    return homes_;
  }

  Background background;
  bool follows_profiles = false;  ///< as markers must in a cold plasma; they then cover no background
  std::size_t count = 0;          ///< of homes

 private:
  Gaussian widened(Gaussian g) const {
    for (int a = 0; a < 3; ++a) g.temperature[a] *= widening_[a];
    return g;
  }

  Box box_;
  Vec3 widening_{};
  std::vector<Gaussian> homes_;
};

double total(const std::vector<Gaussian>& gaussians, const Vec3& v, const Maxwellian& unit) {
  double sum = 0;
  for (const Gaussian& g : gaussians) sum += g.value(v, unit);
  return sum;
}

/// Loads about `per_cell` markers into each cell. Returns their weight.
double load_species(const Config& config, Layout& layout, double per_cell, Count stream, const Grid& grid,
                    Species& species) {
  const Box& box = config.grid;
  const Maxwellian& unit = layout.background.unit;
  const auto each = static_cast<std::size_t>(std::ceil(per_cell / static_cast<double>(layout.count)));
  const bool shot_noise = config.particles.loading == Loading::random;
  const double shot =
      static_cast<double>(each * layout.count) / config.particles.per_cell;  // one particle, in weights
  std::vector<Lattice> lattices;
  for (std::size_t h = 0; h < layout.count; ++h)
    lattices.emplace_back(box, Random(config.run.seed, stream, -2 - static_cast<Count>(h), Purpose::start));
  Profiles profiles(config);
  reset(species, true);
  for (const Cell& cell : grid.cells()) {
    Random random(config.run.seed, stream, cell.number, Purpose::start);
    Particles& markers = species[cell.local];
    markers.resize(each * layout.count);
    for (std::size_t i = 0; i < markers.size(); ++i) {
      const auto point = lattices[i / each].point(cell.number, i % each, each);
      Vec3 position{};
      for (int a = 0; a < box.dimensions; ++a) {
        position[a] = (cell.index[a] + point[3 + a]) * box.spacing(a);
        markers.offset(a)[i] = std::min(static_cast<float>(point[3 + a]), 1 - 0x1p-24F);
      }
      const std::vector<Gaussian>& populations = profiles.at(position);
      const std::vector<Gaussian>& homes = layout.homes(populations);
      Vec3 v = normals_of(point, box);
      for (int a = 0; a < 3; ++a) {
        v[a] = homes[i / each].velocity[a] + std::sqrt(homes[i / each].temperature[a]) * v[a];
        markers.velocity(a)[i] = static_cast<float>(v[a]);
      }
      double crowding = 0;
      for (const Gaussian& home : homes) crowding += home.value(v, unit) * unit.density / home.density;
      const double volume = static_cast<double>(homes.size()) / crowding;
      double mass = volume * total(populations, v, unit);
      if (shot_noise) mass += std::sqrt(shot * mass) * random.normal();
      const double deviation = mass - volume * total(layout.background.populations, v, unit);
      markers.deviation()[i] = std::abs(deviation) < 1e-25 ? 0.0F : static_cast<float>(deviation);
      markers.log_volume()[i] = static_cast<float>(std::log(volume));
    }
  }
  return unit.density * box.cell_volume() / static_cast<double>(each * layout.count);
}

}  // namespace

void load_markers(const Config& config, const Survey& survey, State& state) {
  const Grid& grid = state.fluid.grid();
  Layout layout(config, survey);
  state.parameters = layout.background.list();
  together(grid.comm(), [&] {
    const double per_cell = config.particles.per_cell;
    state.clock.weight = load_species(config, layout, per_cell, 2, grid, state.particles);
    state.clock.coarse_weight =
        load_species(config, layout, per_cell / control::twin_thinning, 3, grid, state.coarse);
  });
}

}  // namespace devia
