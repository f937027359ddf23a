#pragma once

#include <array>
#include <vector>

#include "devia/core/random.hpp"
#include "devia/velocity/basis.hpp"

namespace devia {

/// How the stress and heat flux modes of a function change from one side of the cell to the other, by axis.
using Tilt = std::array<LowMoments, 3>;

/// Draws signed particles from (M/ρ) Σ m ψ.
///
/// Proposals are a run of a fixed low-discrepancy sequence, turned by a random rotation. Each gives
/// ⌊|ratio| + threshold⌋ particles, which is unbiased whether or not the ratio stays below 1.
class Sampler {
 public:
  /// The sequence, as a structure of arrays.
  struct Proposals {
    static constexpr std::size_t size = 8192;
    std::array<std::vector<float>, 3> velocity;
    std::vector<float> maxwellian_over_proposal;
    std::vector<float> threshold;
    std::array<std::vector<float>, 3> offset;
  };

  Sampler();

  /// Appends to `particles`; `density` is what one of them adds to the cell.
  void emit(const Basis& basis, const Modes& modes, const Tilt& tilt, const Maxwellian& frame, double density,
            Random& random, Particles& particles) const;

 private:
  Proposals proposals_;
};

}  // namespace devia
