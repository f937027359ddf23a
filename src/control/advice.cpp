#include "control/advice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "control/constants.hpp"
#include "control/weight.hpp"

namespace devia::control {
namespace {

const char* more_particles(const Config& config) {
  return config.particles.weight ? "Lower particles.weight" : "Raise particles.per_cell";
}

double unsupplied_energy(const Totals& totals) {
  return totals.kinetic_energy + totals.field_energy - totals.supplied_energy;
}

/// Without that of the whole plasma's drift.
double internal_energy(const Totals& totals) {
  return totals.kinetic_energy + totals.field_energy -
         dot(totals.momentum, totals.momentum) / (2 * totals.mass);
}

}  // namespace

std::vector<Advice> advise(const Situation& now, const Totals& first) {
  const Config& config = now.config;
  const Clock& clock = now.clock;
  std::vector<Advice> advice;
  const double per_cell = now.signed_count() / now.cells();
  const double share = per_cell * clock.weight / now.cell_mass();
  if (config.run.method == Method::hdp && share > paying_share) {
    advice.push_back({"method", fmt::format("at t = {:g} the plasma is far from Maxwellian: the signed "
                                            "particles weigh {:.0f} % of its mass, "
                                            "so they gain little. Try run.method = auto, or run.method = pic",
                                            clock.time, 100 * share)});
  }
  if (per_cell > missed_aim * config.particles.per_cell && held_up_by_noise(now)) {
    advice.push_back(
        {"count",
         fmt::format(
             "at t = {:g} noise alone keeps up {:.0f} signed particles a cell. Raise particles.per_cell",
             clock.time, per_cell)});
  }
  const double collisions = now.census.peaks.collision_rate * clock.dt;
  if (config.run.method == Method::pic && collisions > now.collisions.viscous_step) {
    advice.push_back(
        {"method",
         fmt::format("a step is {:.3g} collision times long, so pic has too much viscosity and conduction. "
                     "Try run.method = hdp, or a shorter time.step",
                     collisions)});
  }
  const bool collides = now.collisions.smooths || now.collisions.absorption_rate > 0;
  if (config.run.method == Method::pic && collides && per_cell < fewest_to_collide) {
    advice.push_back(
        {"count", fmt::format("{:.3g} particles a cell are too few for pic to collide rightly. {}", per_cell,
                              more_particles(config))});
  }
  if (config.run.method == Method::markers && clock.uncovered > most_uncovered) {
    advice.push_back(
        {"method",
         fmt::format("at t = {:g} collisions have spread f beyond the markers. Try run.method = auto",
                     clock.time)});
  }
  if (config.run.method == Method::hdp && now.census.peaks.ion_drift > largest_ion_drift) {
    advice.push_back(
        {"drift",
         fmt::format("at t = {:g} the electrons drift through the ions at {:.2g} thermal speeds, but hdp "
                     "takes their friction as linear in the drift. Try run.method = pic",
                     clock.time, now.census.peaks.ion_drift)});
  }
  const Totals& totals = now.census.totals;
  const double heat = std::max(internal_energy(first), internal_energy(totals));
  const double drift = std::abs(unsupplied_energy(totals) - unsupplied_energy(first));
  if (drift > energy_drift * heat + 1e-6 * totals.kinetic_energy) {
    advice.push_back({"energy", fmt::format("at t = {:g} the energy has drifted by {:.0f} % of the plasma's "
                                            "own. Raise grid.cells, or shorten time.step",
                                            clock.time, 100 * drift / heat)});
  }
  if (now.census.events.blurred_cells > 0) {
    advice.push_back(
        {"basis",
         fmt::format("at t = {:g} resampling erased structure of f in {} cells: it is too fine for this "
                     "resampling.basis. Try resampling.basis = auto",
                     clock.time, now.census.events.blurred_cells)});
  }
  return advice;
}

std::string noise_warning(const Config& config, const Noise& noise) {
  std::vector<std::string> loud;
  if (noise.electric_field > loud_noise)
    loud.push_back(fmt::format("{:.0f} % of E", 100 * noise.electric_field));
  if (noise.heat_flux > loud_noise)
    loud.push_back(fmt::format("{:.0f} % of the heat flux", 100 * noise.heat_flux));
  return loud.empty()
             ? ""
             : fmt::format("noise is about {}. {}", fmt::join(loud, " and "), more_particles(config));
}

std::string truncation_warning(const Noise& error) {
  if (!(error.heat_flux > large_truncation)) return "";
  return fmt::format(
      "higher degrees would change the heat flux by about {:.0f} %. Raise harmonics.degree, or try "
      "run.method = hdp",
      100 * error.heat_flux);
}

}  // namespace devia::control
