#pragma once

#include <vector>

#include "harmonics/basis.hpp"
#include "harmonics/stencil.hpp"

namespace devia::harmonics {

/// The components of a Field that describes the plasma at the centres, or at the corners.
namespace plasma {
enum Component {
  density,
  temperature,
  electrons,  ///< A/4
  ions,       ///< (A/4) Z n_b
  magnetic,
  heat_flux = magnetic + 3,  ///< at corners alone, where a sweep leaves it
  at_corners = heat_flux + 3,

  field = magnetic + 3,  ///< this and the rest, at centres alone
  earlier_temperature = field + 3,
  /// The temperatures of the Maxwellians that have the ⟨1/v⟩ and the ⟨v¹⁰⟩ of f, as a sweep leaves them.
  /// The first is given by its root's inverse, and the second by its fifth power.
  slowness,
  tail,
  at_centres
};
}  // namespace plasma

/// Advances the degrees of one parity, while those of the other drive them. Streaming and E are explicit.
/// Collisions and B are implicit, but for the field terms.
struct Sweep {
  Site site;
  double dt;
  int rounds;  ///< of the field terms: each takes them from the result of the one before
  bool magnetised;
  const Basis& basis;
  Stencil stencil;
  const Field& maxwellians;  ///< M on the speeds, with its halo
  Field& plasma;             ///< at `site`
  Field& spectrum;
};

/// `memory` is scratch, which grows as needed.
void run(const Sweep& sweep, std::vector<double>& memory);

/// Fills in `maxwellians` from the plasma at the centres and their halo.
void tabulate_maxwellians(const Speeds& speeds, const Field& plasma, Field& maxwellians);

}  // namespace devia::harmonics
