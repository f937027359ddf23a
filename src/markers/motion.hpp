#pragma once

#include <array>

#include "devia/particles/particles.hpp"
#include "markers/background.hpp"

namespace devia {

/// A function that is quadratic in each offset ξ inside a cell. Coefficient i + 3j + 9k multiplies
/// (ξ_x − ½)^i (ξ_y − ½)^j (ξ_z − ½)^k.
using Multiquadratic = std::array<float, 27>;

/// Sums over markers, in units of the weight, that tell whether the background still serves.
struct BackgroundSums {
  double mass = 0;  ///< of the background on the markers
  double background_squares = 0;
  double deviation_squares = 0;
  double whole_squares = 0;
};

/// Changes the velocities. f is constant along a path, so the deviation loses what the background gains.
BackgroundSums kick_markers(Particles& markers, const std::array<Multiquadratic, 3>& impulse,
                            const Background& background);

/// The sum of the deviations times each of the products above: what quadratic weighting deposits.
std::array<double, 27> multiquadratic_sums(const Particles& markers);

/// The same, with each deviation times one of LowMoments' functions in a frame.
std::array<double, 27> multiquadratic_sums(const Particles& markers, const Maxwellian& frame, int moment);

/// Adds the background to each marker, which then carries all of f.
void absorb_background(Particles& markers, const Background& background);

}  // namespace devia
