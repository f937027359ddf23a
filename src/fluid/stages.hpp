#pragma once

#include <optional>

#include "devia/fluid/fields.hpp"

namespace devia {

/// A state of the fluid as a sum: `start`, and so much time of each rate. A time of 0 needs no Field.
struct Stage {
  const Field& start;            ///< ρ, ρu and the energy density
  const Field* rates = nullptr;  ///< of those, and last a further one of the energy
  const Field* closure_rate = nullptr;
  double rate_time = 0;
  double closure_time = 0;
  const Field* friction = nullptr;  ///< acts for `closure_time`
  bool holds_current = false;       ///< at zero
  bool holds_energy = false;
};

/// Sets ρ, u and T in this rank's cells. Where ρ or T is not positive and finite, it takes those of
/// `fallback`, and returns the number of the first such cell.
std::optional<Count> find_primitive(const Stage& stage, const Field& fallback, Field& primitive);

}  // namespace devia
