#pragma once

#include <array>

#include "devia/collisions/signed_collisions.hpp"
#include "physics/term.hpp"

namespace devia {

/// What the rules of `control/` need to know of the collisions.
struct CollisionTraits {
  bool smooths = false;         ///< diffuses in velocity, so that a few modes come to hold f_d
  bool takes_partners = false;  ///< can scatter signed particles off coarse ones
  double absorption_rate = 0;   ///< at which it removes signed particles
  double decay_share = 1;       ///< the rate at which stress and heat flux decay, over the collision rate
  double viscous_step = 2;      ///< collision times in a step of `pic`, beyond which its viscosity is wrong
};

/// Q, which keeps mass, momentum and energy, and so leaves the fluid alone. There is always exactly one.
class CollisionTerm : public Term {
 public:
  using Job = SignedCollisions::Job;
  using Outcome = SignedCollisions::Outcome;

  virtual CollisionTraits traits() const = 0;

  /// One over the collision time.
  virtual double rate(const Maxwellian& m) const = 0;

  /// The steady stress and heat flux for a unit drive.
  virtual std::array<double, 2> relaxation_times(const Maxwellian& m) = 0;

  /// The moments of f_d, and its signed particles: solves for the first over `dt`, and collides the second.
  virtual void collide_signed(Particles& particles, Particles& coarse, const Job& job, double dt,
                              Random& random, Laps& laps, Outcome& outcome) = 0;

  /// Particles that sample all of f, whose Maxwellian is `m`.
  virtual void collide_whole(Particles& particles, const Maxwellian& m, double dt, Random& random) const = 0;

 protected:
  /// By how much the particles' moments exceed `expected`.
  static LowMoments excess_of(const Particles& particles, const Job& job, const LowMoments& expected) {
    LowMoments excess = measure_low(particles, job.maxwellian, job.density);
    for (std::size_t k = 0; k < excess.size(); ++k) excess[k] -= expected[k];
    return excess;
  }
};

/// The term that a deck names. `beams` says that f_d may hold populations far out in the tail of M.
std::unique_ptr<CollisionTerm> make_collisions(const Config::Collisions& settings, bool beams);

}  // namespace devia
