#include "start/profiles.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "devia/core/error.hpp"

namespace devia {
namespace {

bool depends_on(const Population& population, int axis) {
  const auto depends = [&](const Expression& expression) { return expression.depends_on(axis); };
  return depends(population.density) || std::ranges::any_of(population.velocity, depends) ||
         std::ranges::any_of(population.temperature, depends);
}

[[noreturn]] void refuse(const Config& config, const std::string& key, double value, const Vec3& position) {
  throw InputError(fmt::format("{}: is {:g} at ({:g}), but must be finite{}", config.where(key), value,
                               fmt::join(position.begin(), position.begin() + config.grid.dimensions, ", "),
                               key.find(".velocity_") == std::string::npos ? " and positive" : ""));
}

Maxwellian merged(const std::vector<Gaussian>& populations) {
  Maxwellian m{0, {}, 0};
  for (const Gaussian& g : populations) m.density += g.density;
  for (const Gaussian& g : populations) {
    for (int a = 0; a < 3; ++a) m.velocity[a] += g.density / m.density * g.velocity[a];
  }
  for (const Gaussian& g : populations) {
    double spread = 0;
    for (int a = 0; a < 3; ++a) spread += g.temperature[a] + square(g.velocity[a] - m.velocity[a]);
    m.temperature += g.density / m.density * spread / 3;
  }
  return m;
}

Closure closure_of(const std::vector<Gaussian>& populations, const Maxwellian& m) {
  std::array<Vec3, 3> pressure{};
  Vec3 heat_flux{};
  for (const Gaussian& g : populations) {
    const Vec3 drift{g.velocity[0] - m.velocity[0], g.velocity[1] - m.velocity[1],
                     g.velocity[2] - m.velocity[2]};
    const double spread = dot(drift, drift) + g.temperature[0] + g.temperature[1] + g.temperature[2];
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) pressure[i][j] += g.density * drift[i] * drift[j];
      pressure[i][i] += g.density * (g.temperature[i] - m.temperature);
      heat_flux[i] += g.density * drift[i] * (spread + 2 * g.temperature[i]) / 2;
    }
  }
  Closure closure;
  closure.set_stress([&](int i, int j) { return pressure[i][j]; });
  for (int i = 0; i < 3; ++i) closure.set_heat_flux(i, heat_flux[i]);
  return closure;
}

}  // namespace

Profiles::Profiles(const Config& config, double particle_density)
    : config_(config),
      patches_{Patch{{0, 0, 0}, {1, 1, 1}, {}, {}, {}}},
      particle_density_(particle_density) {
  for (int a = 0; a < config.grid.dimensions; ++a) {
    if (std::ranges::none_of(config.initial, [&](const Population& p) { return depends_on(p, a); })) continue;
    for (std::size_t k = 0, count = patches_.size(); k < count; ++k) {
      patches_[k].width[a] = 0.5;
      patches_.push_back(Patch(patches_[k]));
      patches_.back().corner[a] = 0.5;
    }
  }
}

bool Profiles::deviates() const {
  const auto& temperature = config_.initial.front().temperature;
  return particle_density_ > 0 || config_.initial.size() > 1 ||
         temperature[0].text() != temperature[1].text() || temperature[0].text() != temperature[2].text();
}

const std::vector<Patch>& Profiles::patches(const Cell& cell) {
  const double gauss = 2 / std::sqrt(3.0);  // takes the middle of a half to its Gauss point
  std::optional<Random> random;
  if (particle_density_ > 0) random.emplace(config_.run.seed, 1, cell.number, Purpose::start);
  for (Patch& patch : patches_) {
    Vec3 position{};
    for (int a = 0; a < config_.grid.dimensions; ++a) {
      position[a] = (cell.index[a] + 0.5 + gauss * (patch.corner[a] + patch.width[a] / 2 - 0.5)) *
                    config_.grid.spacing(a);
    }
    evaluate(position, patch);
    if (random) add_shot_noise(patch, *random);
    patch.maxwellian = merged(patch.populations);
    patch.closure = closure_of(patch.populations, patch.maxwellian);
  }
  return patches_;
}

const std::vector<Gaussian>& Profiles::at(const Vec3& position) {
  evaluate(position, point_);
  return point_.populations;
}

/// The scatter of each population's density, drift and temperatures, were they measured from its particles.
void Profiles::add_shot_noise(Patch& patch, Random& random) const {
  for (Gaussian& g : patch.populations) {
    const double count = g.density / (particle_density_ * static_cast<double>(patches_.size()));
    const double scatter = 1 / std::sqrt(std::max(count, 4.0));
    const auto factor = [&](double sigma) { return std::exp(sigma * (random.normal() - sigma / 2)); };
    g.density *= factor(scatter);
    for (int a = 0; a < 3; ++a) {
      g.velocity[a] += scatter * std::sqrt(g.temperature[a]) * random.normal();
      g.temperature[a] *= factor(std::sqrt(2.0) * scatter);
    }
  }
}

void Profiles::evaluate(const Vec3& position, Patch& patch) const {
  patch.populations.clear();
  patch.sources.clear();
  for (const Population& population : config_.initial) {
    const std::string& section = population.section;
    Gaussian g{population.density(position), {}, {}};
    if (!(g.density >= 0 && std::isfinite(g.density)))
      refuse(config_, section + ".density", g.density, position);
    if (g.density == 0) continue;
    for (int a = 0; a < 3; ++a) {
      g.velocity[a] = population.velocity[a](position);
      const bool as_before =
          a > 0 && population.temperature[a].text() == population.temperature[a - 1].text();
      g.temperature[a] = as_before ? g.temperature[a - 1] : population.temperature[a](position);
      if (!std::isfinite(g.velocity[a]))
        refuse(config_, section + ".velocity_" + "xyz"[a], g.velocity[a], position);
      if (!(g.temperature[a] > 0 && std::isfinite(g.temperature[a]))) {
        const std::string key = section + ".temperature_" + "xyz"[a];
        refuse(config_, config_.origins.contains(key) ? key : section + ".temperature", g.temperature[a],
               position);
      }
    }
    patch.populations.push_back(g);
    patch.sources.push_back(&population - config_.initial.data());
  }
  if (patch.populations.empty()) refuse(config_, config_.initial.front().section + ".density", 0, position);
}

}  // namespace devia
