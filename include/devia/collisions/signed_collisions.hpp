#pragma once

#include <array>
#include <memory>
#include <optional>

#include "devia/collisions/bgk.hpp"
#include "devia/collisions/landau_moments.hpp"
#include "devia/collisions/langevin.hpp"
#include "devia/core/laps.hpp"
#include "devia/deck/config.hpp"

namespace devia {

class CollisionTerm;

/// The collisions of one cell's signed particles, under any model.
class SignedCollisions {
 public:
  struct Job {
    Maxwellian maxwellian;
    double density;    ///< that one signed particle adds to the cell
    LowMoments carry;  ///< of f_d, beside the particles
    LowMoments drive;  ///< the fluid's source, times Δt
  };

  struct Outcome {
    Relaxation expected;
    const Basis* basis;  ///< of `expected.source`
    LowMoments noise;    ///< by which the particles' moments miss `expected.scattered`
  };

  /// `beams` says that f_d may hold populations far out in the tail of M.
  SignedCollisions(const Config::Collisions& settings, bool beams);

  void set_step(double dt);

  /// Landau collisions use `coarse` as partners, or M itself if there are none.
  void collide(Particles& particles, Particles& coarse, const Job& job, Random& random, Laps& laps,
               Outcome& outcome);

  /// The steady stress and heat flux for a unit drive; infinite without collisions.
  std::array<double, 2> relaxation_times(const Maxwellian& maxwellian) const;

 private:
  std::shared_ptr<CollisionTerm> term_;
  double dt_ = 0;
};

}  // namespace devia
