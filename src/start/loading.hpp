#pragma once

#include "devia/core/random.hpp"
#include "devia/particles/particles.hpp"
#include "devia/velocity/quiet_points.hpp"
#include "start/profiles.hpp"

namespace devia {

/// The quiet start. Well-filled cells all use the same run of quiet points, so what noise is left is the same
/// in each, and drives no wave. `density` is what one particle adds to its patch.
class Loader {
 public:
  Loader(std::uint64_t seed, int dimensions) : points_(seed), scratch_(dimensions) {}

  /// Signed particles from f − M.
  void load_deviation(const Patch& patch, double density, Random& random, Particles& particles);

  /// Particles from f. The count is rounded down after adding `dither`, in [0, 1).
  void load_whole(const Patch& patch, double density, double dither, Random& random, Particles& particles);

 private:
  QuietPoints points_;
  Particles scratch_;
};

/// About ∫|f − M| dv.
double deviation_mass(const Patch& patch);

}  // namespace devia
