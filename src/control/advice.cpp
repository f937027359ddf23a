#include "control/advice.hpp"

#include <fmt/format.h>

#include "control/constants.hpp"
#include "control/weight.hpp"

namespace devia::control {

std::vector<Advice> advise(const Situation& now) {
  const Config& config = now.config;
  const Clock& clock = now.clock;
  std::vector<Advice> advice;
  const double per_cell = now.signed_count() / now.cells();
  const double share = per_cell * clock.weight / now.cell_mass();
  if (config.run.method == Method::hdp && share > paying_share) {
    advice.push_back({"method", fmt::format("at t = {:g} the plasma is far from Maxwellian: the signed "
                                            "particles weigh {:.0f} % of its mass, "
                                            "so they gain little. Try run.method = pic",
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
  if (now.census.events.blurred_cells > 0) {
    advice.push_back(
        {"basis",
         fmt::format("at t = {:g} resampling erased structure of f in {} cells: it is too fine for this "
                     "resampling.basis. Try resampling.basis = auto",
                     clock.time, now.census.events.blurred_cells)});
  }
  return advice;
}

}  // namespace devia::control
