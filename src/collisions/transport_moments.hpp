#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "devia/collisions/relaxation.hpp"
#include "devia/collisions/self_collisions.hpp"
#include "velocity/gyration.hpp"

namespace devia {

/// LandauMoments, among ions and in a magnetic field. The three matrices are added, and their sum is solved
/// exactly over a step of any length: the collisions' by its eigenvectors in speed, the turn's by its orders
/// m.
///
/// Ions couple the heat flux to the electrons' whole momentum, which the fluid holds. So the first mode of
/// l = 1 stands for that momentum while the step is solved, and f_d ends with the one that it had.
class TransportMoments {
 public:
  struct Step {
    double tau;                        ///< in the electrons' own collision times
    std::optional<double> scattering;  ///< the part of it that the particles take, unless they are dropped
    double ions;                       ///< Z n_b/ρ
    double density;                    ///< of M
    double linear_below;               ///< Q(m, m) is left out where |m|/ρ is below this
    LowMoments carry;                  ///< of f_d, beside the particles
    LowMoments drive;                  ///< the fluid's source, times Δt
    Vec3 momentum;                     ///< of M and these modes together, over √T
    /// What all but the ions and B add to it in the step. Without a value, a field holds it as it is.
    std::optional<Vec3> impulse;
  };

  /// With 3 or 5 radial functions, and l ≤ 3.
  TransportMoments(Shape shape, double kappa);

  const Basis& basis() const { return basis_; }

  /// Returns the momentum that the ions give, over √T.
  Vec3 relax(const Modes& particles, const Step& step, const Gyration& turn, Relaxation& result);

  /// What the modes make of the momentum that ions alone give in `ion_time`: collision times, times Z n_b/ρ.
  Vec3 deflected(const Modes& modes, double ion_time) const;

  /// The steady stress and heat flux for a unit drive, without a current or a turn, in collision times.
  std::array<double, 2> response_times(double ions);

 private:
  /// For one strength of the ions. The arrays go by l.
  struct Operators {
    double ions;
    std::array<Eigensystem, Gyration::max_l + 1> whole, test;
    Eigensystem held;  ///< `whole[1]` without the momentum
  };

  const Operators& operators(double ions);
  bool quadratic_source(const Modes& mean, const Step& step, Modes& source);

  Basis basis_;
  std::vector<SmallMatrix> test_, whole_, ions_;  // by l
  Eigensystem deflection_;                        // of ions_[1]
  std::optional<SelfCollisions> self_;
  std::unordered_map<std::uint64_t, Operators> known_;
};

}  // namespace devia
