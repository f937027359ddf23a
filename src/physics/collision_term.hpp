#pragma once

#include <array>
#include <optional>

#include "devia/collisions/signed_collisions.hpp"
#include "markers/marker_cell.hpp"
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

/// Q between electrons, which keeps mass, momentum and energy. There is always exactly one.
class CollisionTerm : public Term {
 public:
  struct Job : SignedCollisions::Job {
    Medium medium{};
    Vec3 momentum{};                ///< ρu/√T at the step's start, if there are ions to take it
    std::optional<Vec3> impulse{};  ///< what all but the ions and B add to it; no value if it is held
    bool is_alone = false;          ///< the box is uneven, so that the cell must find its own kernel
    bool is_cold = false;           ///< faster electrons than its own may arrive
    bool wants_noise = true;        ///< else Outcome::noise may be left at 0
    double fading = 1;              ///< by which `density` has been divided, in place of as much absorption
  };
  struct Outcome : SignedCollisions::Outcome {
    Vec3 friction{};       ///< the momentum that the ions gave, over √T
    bool redrawn = false;  ///< the particles were dropped, and the source stands for them too
  };

  virtual CollisionTraits traits() const = 0;

  /// One over the collision time.
  virtual double rate(const Maxwellian& m) const = 0;

  /// The same in a medium, with the ions' share.
  virtual double rate_in(const Medium& /*medium*/, const Maxwellian& m) const { return rate(m); }

  /// The steady stress and heat flux for a unit drive, were there no magnetic field.
  virtual std::array<double, 2> relaxation_times(const Medium& medium, const Maxwellian& m) = 0;

  /// The moments of f_d, and its signed particles: solves for the first over `dt`, and collides the second.
  /// The ions and B of the medium are stiff too, so they join in.
  virtual void collide_signed(Particles& particles, Particles& coarse, const Job& job, double dt,
                              Random& random, Laps& laps, Outcome& outcome) = 0;

  /// Particles that sample all of f, whose Maxwellian is `m`.
  virtual void collide_whole(Particles& particles, const Maxwellian& m, double dt, Random& random) const = 0;

  /// Markers. Returns the share of the cell's Maxwellian that they cover.
  virtual double collide_markers(const MarkerCell& cell, double dt, Random& random) = 0;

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
