#pragma once

#include "devia/grid/field.hpp"
#include "harmonics/basis.hpp"

namespace devia::harmonics {

/// Both in L2 over the box.
struct Truncation {
  double flux = 0;   ///< of energy, were each speed's to count as positive
  double error = 0;  ///< a rough guess at what higher degrees would change it by
};

/// Collective, and the same bits on any number of ranks.
Truncation truncation_of(const Basis& basis, const Field& spectrum);

}  // namespace devia::harmonics
