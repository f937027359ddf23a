#pragma once

#include <array>
#include <vector>

#include "devia/velocity/basis.hpp"

namespace devia {

/// Q(f_d, f_d) on the modes of a basis, in collision times. By symmetry, each coefficient is a product of an
/// integral over the sphere and one over speeds.
class SelfCollisions {
 public:
  explicit SelfCollisions(const Basis& basis);

  /// The moments of Q(g, g) for the g with these `moments`, in a Maxwellian of unit density.
  void rate(const Modes& moments, Modes& result) const;

  /// Three harmonics whose product has a mean over the sphere.
  struct Triad {
    int result, first, second;
    float mean;
  };
  /// What three degrees l share: the coefficient of result n for the radial functions i and j is at
  /// (i · radial + j) · pitch + n. The first degree is never below the second.
  struct Coupling {
    std::vector<float> radial;
    std::vector<Triad> triads;  ///< sorted by `first`
  };

  static constexpr int pitch = 8;

 private:
  Shape shape_;
  std::vector<Coupling> couplings_;
};

}  // namespace devia
