#pragma once

#include "devia/velocity/basis.hpp"

namespace devia {

/// What one step of collisions and of the fluid's drive does to the moments of f_d, in the mean.
struct Relaxation {
  LowMoments end;        ///< f_d after the step
  LowMoments mean;       ///< f_d averaged over the step
  LowMoments scattered;  ///< what the step leaves of the old particles
  Modes source;          ///< what new particles must add to the old ones
};

/// (e^x − 1)/x and (e^x − 1 − x)/x²: what is left of a steady source after a decay by e^x, and its mean.
double phi1(double x);
double phi2(double x);

}  // namespace devia
