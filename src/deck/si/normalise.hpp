#pragma once

#include "devia/deck/config.hpp"

namespace devia::deck {

/// Turns a Config that is in SI into the solver's numbers: picks units near the plasma's own size, density
/// and thermal speed, and works out λ and A. The units depend on nothing that a restart may change. Throws
/// InputError.
void normalise(Config& config);

/// λ of Poisson's equation.
double field_strength(const Units& units);

}  // namespace devia::deck
