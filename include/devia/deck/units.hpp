#pragma once

#include <string>

#include "devia/core/vec3.hpp"

namespace devia {

enum class Quantity {
  number,
  length,
  time,
  rate,
  speed,
  density,
  temperature,
  electric_field,
  magnetic_field,
  pressure,
  heat_flux,
  heating
};

/// How the solver's numbers relate to the deck's. They are the same numbers unless the deck is in SI.
struct Units {
  bool si = false;
  // Powers of two, so that lengths, times, speeds and densities convert without rounding.
  double length = 1;   ///< m
  double speed = 1;    ///< m/s
  double density = 1;  ///< electrons in 1 m³

  /// The solver's unit, in the deck's: SI, with temperatures in eV.
  double of(Quantity quantity) const;
  /// The electrons in the solver's unit of mass. An axis that the box lacks counts as 1 m long.
  double electrons(int dimensions) const;

  /// A value of the solver as a message gives it: "0.25", or "20 ps" for an SI deck.
  std::string text(Quantity quantity, double value, int digits = 6) const;
  /// Likewise a point: "1.5, 2", or "75 µm, 100 µm".
  std::string text(const Vec3& position, int dimensions) const;
};

}  // namespace devia
