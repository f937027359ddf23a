#pragma once

#include "devia/fluid/fields.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// All that a step of `pic` needs of a cell's particles, which are positive.
struct Deposit {
  std::array<double, 8> products{};  ///< as `multilinear_sums`
  Conserved conserved{};             ///< for particles of unit mass in a unit volume
};

/// In one pass.
Deposit deposit_of(const Particles& particles);

}  // namespace devia
