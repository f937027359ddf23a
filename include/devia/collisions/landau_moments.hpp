#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "devia/collisions/relaxation.hpp"
#include "devia/collisions/self_collisions.hpp"

namespace devia {

/// Solves dm/dτ = Q(M, m) + Q(m, M) + Q(m, m) + drive for the moments of f_d over a step of any length: the
/// linear part exactly, the rest as a steady source. Particles take Q(M, ·) themselves, so the source of new
/// ones is all else.
class LandauMoments {
 public:
  /// Particles scatter for at most this many collision times a step; the source makes up the rest.
  static constexpr double longest_scatter = 32;

  struct Step {
    double tau;           ///< in collision times
    double density;       ///< of M
    double linear_below;  ///< Q(m, m) is left out where |m|/ρ is below this
    LowMoments carry;     ///< of f_d, beside the particles
    LowMoments drive;     ///< the fluid's source, times Δt
  };

  explicit LandauMoments(Shape shape);

  const Basis& basis() const { return basis_; }

  void relax(const Modes& particles, const Step& step, Relaxation& result);

  /// The steady stress or heat flux for a unit drive, in collision times.
  double stress_time() const { return response_time(2, 0); }
  double heat_flux_time() const { return response_time(1, 1); }

 private:
  /// For each l: e^(Lτ), φ₁(Lτ) and φ₂(Lτ) of the linear operator, and e^(Tτ) of its test-particle part.
  struct Propagator {
    std::vector<SmallMatrix> exponential, first, second, scattering;
  };

  double response_time(int l, int n) const;
  const Propagator& propagator(double tau);
  bool quadratic_source(const Modes& mean, const Step& step, Modes& source);

  Basis basis_;
  std::vector<Eigensystem> whole_;  // by l
  std::vector<Eigensystem> test_;
  std::optional<SelfCollisions> self_;
  std::unordered_map<std::uint64_t, Propagator> known_;
};

}  // namespace devia
