#include "physics/bgk.hpp"

#include "devia/particles/thinning.hpp"

namespace devia {

std::array<double, 2> BgkTerm::relaxation_times(const Maxwellian& /*m*/) {
  return {1 / frequency_, 1 / frequency_};
}

void BgkTerm::limit_step(const Peaks& peaks, Method method, StepLimits& limits) const {
  if (scheme_ == BgkScheme::forward_euler) {
    limits.keep_stable(1 / frequency_, "explicit BGK collisions");
    limits.keep_accurate(0.25 / frequency_);
  }
  // Free flight between collision steps adds a viscosity p Δt/2.
  if (method == Method::pic) limits.prefer(0.5 / peaks.collision_rate);
}

void BgkTerm::collide_signed(Particles& particles, Particles& /*coarse*/, const Job& job, double dt,
                             Random& random, Laps& laps, Outcome& outcome) {
  if (dt != dt_) step_ = Bgk(scheme_, frequency_ * (dt_ = dt));
  const LowMoments moments = measure_low(particles, job.maxwellian, job.density);
  laps.finished(Phase::moments);
  step_.relax(basis_, moments, job.carry, job.drive, outcome.expected);
  outcome.basis = &basis_;
  multiply(particles, step_.survival(), random);
  laps.finished(Phase::collisions);
  outcome.noise = step_.survival() < 1 ? excess_of(particles, job, outcome.expected.scattered) : LowMoments{};
  laps.finished(Phase::moments);
}

void BgkTerm::collide_whole(Particles& particles, const Maxwellian& /*m*/, double dt, Random& random) const {
  Bgk(scheme_, frequency_ * dt).collide(particles, random);
}

}  // namespace devia
