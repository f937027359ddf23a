#pragma once

#include "deck/si/constants.hpp"
#include "devia/deck/config.hpp"
#include "devia/scheme/observables.hpp"
#include "devia/scheme/state.hpp"

/// The solver's numbers as the output gives them. An axis that the box lacks counts as 1 m long.
namespace devia {

/// Only the time and the weights, which count electrons in SI.
inline Clock in_deck_units(Clock clock, const Config& config) {
  const double electrons = config.units.electrons(config.grid.dimensions);
  clock.time *= config.units.of(Quantity::time);
  clock.weight *= electrons;
  clock.coarse_weight *= electrons;
  return clock;
}

inline Totals in_deck_units(Totals totals, const Config& config) {
  const Units& units = config.units;
  const double mass = units.si ? si::electron_mass * units.electrons(config.grid.dimensions) : 1;
  totals.mass *= mass;
  for (double& momentum : totals.momentum) momentum *= mass * units.speed;
  for (double* energy : {&totals.kinetic_energy, &totals.field_energy, &totals.supplied_energy})
    *energy *= mass * square(units.speed);
  return totals;
}

}  // namespace devia
