// The installed front of the collision terms.
#include "devia/collisions/signed_collisions.hpp"

#include "physics/collision_term.hpp"

namespace devia {

SignedCollisions::SignedCollisions(const Config::Collisions& settings, bool beams)
    : term_(make_collisions(settings, beams)) {}

void SignedCollisions::set_step(double dt) { dt_ = dt; }

void SignedCollisions::collide(Particles& particles, Particles& coarse, const Job& job, Random& random,
                               Laps& laps, Outcome& outcome) {
  CollisionTerm::Outcome whole;
  term_->collide_signed(particles, coarse, {job}, dt_, random, laps, whole);
  outcome = whole;
}

std::array<double, 2> SignedCollisions::relaxation_times(const Maxwellian& maxwellian) const {
  return term_->relaxation_times({}, maxwellian);
}

}  // namespace devia
