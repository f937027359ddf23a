#pragma once

#include <array>
#include <vector>

#include "devia/core/random.hpp"
#include "devia/velocity/basis.hpp"

namespace devia {

/// How the stress and heat flux modes of a function change from one side of the cell to the other, by axis.
using Slopes = std::array<LowMoments, 3>;
using Tilt = Slopes;  ///< its name in release 1.0

/// Draws signed particles from (M/ρ) Σ m ψ.
///
/// Proposals are stratified in the velocity along one axis of the box, and take the rest from a
/// low-discrepancy sequence. A running sum in that order rounds their weights to whole particles. So the
/// sample has no bias, needs no envelope, and is within about one particle of the right count in any range of
/// that velocity. Proposals come in opposite pairs, which share the cost of evaluating the function.
class Sampler {
 public:
  /// The sequence, as a structure of arrays.
  struct Proposals {
    static constexpr std::size_t size = 8192;
    std::vector<float> along;        ///< ascending
    std::vector<float> along_ratio;  ///< of M to the proposals' density
    std::array<std::vector<float>, 2> across;
    std::vector<float> across_ratio;
    std::array<std::vector<float>, 3> offset;
  };

  Sampler();
  /// Proposes from a Maxwellian this many times as hot as M. The fastest have 3.84 times its thermal speed.
  explicit Sampler(double proposal_variance);

  /// Appends to `particles`; `density` is what one of them adds to the cell.
  void emit(const Basis& basis, const Modes& modes, const Slopes& slopes, const Maxwellian& frame,
            double density, Random& random, Particles& particles) const;

 private:
  Proposals proposals_;
};

}  // namespace devia
