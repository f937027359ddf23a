#include "control/method.hpp"

#include <fmt/format.h>

#include "control/constants.hpp"

namespace devia::control {

namespace {

double weak_if_calm(bool smooths) { return smooths ? weak_collisions : weak_if_rough; }

}  // namespace

Choice choose_method(const Regime& regime) {
  const bool far = regime.shape > far_shape;
  const bool cold = regime.mach > cold_mach;
  const double weak_below = std::max(
      {weak_if_calm(regime.smooths), far ? weak_if_far : 0, regime.stirring > stirred ? weak_if_stirred : 0});
  const bool weak = regime.decay_rate <= weak_below * regime.streaming_rate;
  if (weak && !far && !cold && regime.debye_lengths > widest_cell_for_markers) {
    return {Method::hdp, fmt::format("f is near a Maxwellian, and a cell is {:.3g} Debye lengths wide",
                                     regime.debye_lengths)};
  }
  if (weak && regime.decay_rate > 0 && regime.contrast > widest_contrast_for_markers)
    return {Method::pic,
            fmt::format("collisions are weak, and temperatures differ {:.3g} times", regime.contrast)};
  if (weak)
    return {Method::markers, regime.decay_rate == 0 ? "there are no collisions to smooth f"
                                                    : "collisions are too weak to smooth f"};
  if (cold)
    return {Method::pic,
            fmt::format("the plasma is collisional, and flows at {:.3g} thermal speeds", regime.mach)};
  return {Method::hdp, "collisions hold f near a Maxwellian"};
}

Choice choose_for_heat_flow(double knudsen) {
  if (knudsen <= most_knudsen_for_harmonics) return {Method::harmonics, "collisions keep f nearly isotropic"};
  return {Method::hdp,
          fmt::format("a mean free path spans {:.3g} radians of the profiles, too many for a few harmonics",
                      knudsen)};
}

std::optional<Choice> change_of_method(const Situation& now) {
  const Clock& clock = now.clock;
  const Peaks& peaks = now.census.peaks;
  if (clock.method == Method::hdp &&
      now.signed_count() * clock.weight > losing_share * now.cell_mass() * now.cells())
    return Choice{Method::pic, "f has moved far from a Maxwellian"};
  if (clock.method != Method::markers) return std::nullopt;
  if (clock.uncovered > most_uncovered)
    return Choice{Method::pic, "collisions have spread f beyond the markers"};
  const double decay_share = now.collisions.decay_share;
  if (decay_share * peaks.collision_rate > weak_if_calm(now.collisions.smooths) * clock.streaming_rate &&
      decay_share * clock.collisions > relaxed_decays && peaks.departure < relaxed_departure) {
    return Choice{Method::hdp, "collisions have brought f near a Maxwellian"};
  }
  return std::nullopt;
}

}  // namespace devia::control
