#include "physics/bgk.hpp"

#include "devia/particles/thinning.hpp"
#include "particles/turning.hpp"

namespace devia {

std::array<double, 2> BgkTerm::relaxation_times(const Medium& /*medium*/, const Maxwellian& /*m*/) {
  return {1 / frequency_, 1 / frequency_};
}

void BgkTerm::limit_step(const Peaks& peaks, Method method, StepLimits& limits) const {
  if (scheme_ == BgkScheme::forward_euler) {
    limits.keep_stable(1 / frequency_, "explicit BGK collisions");
    limits.keep_accurate(0.25 / frequency_);
  }
  // Free flight between collision steps adds a viscosity p Δt/2.
  if (method == Method::pic) limits.prefer(0.5 / peaks.collision_rate);
  if (method == Method::markers) limits.prefer(0.1 / peaks.collision_rate);
}

void BgkTerm::collide_signed(Particles& particles, Particles& /*coarse*/, const Job& job, double dt,
                             Random& random, Laps& laps, Outcome& outcome) {
  if (dt != dt_) step_ = Bgk(scheme_, frequency_ * (dt_ = dt));
  const LowMoments moments = measure_low(particles, job.maxwellian, job.density * job.fading);
  laps.finished(Phase::moments);
  step_.relax(basis_, moments, job.carry, job.drive, outcome.expected);
  if (job.medium.is_magnetised()) gyrate(particles, moments, job, dt, outcome.expected);
  outcome.basis = &basis_;
  const double survival = step_.survival() * job.fading;
  multiply(particles, survival, random);
  laps.finished(Phase::collisions);
  outcome.noise =
      job.wants_noise && survival < 1 ? excess_of(particles, job, outcome.expected.scattered) : LowMoments{};
  laps.finished(Phase::moments);
}

/// Turns the particles, and solves again for the moments, with the turn in the exponent.
void BgkTerm::gyrate(Particles& particles, const LowMoments& moments, const Job& job, double dt,
                     Relaxation& expected) {
  rotate(particles, job.maxwellian.velocity, job.medium.turn(dt));
  gyration_.set(job.medium.turn(dt));
  const auto times = [&](auto Decay::*gain, const LowMoments& from) {
    return gyration_.apply(from, [&](int /*l*/, double angle) {
      return Decay({-frequency_ * dt, angle}).*gain;
    });
  };
  LowMoments start;
  for (std::size_t k = 0; k < start.size(); ++k) start[k] = moments[k] + job.carry[k];
  const std::array<LowMoments, 2> end{times(&Decay::exponential, start), times(&Decay::first, job.drive)};
  const std::array<LowMoments, 2> mean{times(&Decay::first, start), times(&Decay::second, job.drive)};
  expected.scattered = times(&Decay::exponential, moments);
  for (int k = 0; k < static_cast<int>(start.size()); ++k) {
    if (k >= conserved_modes) {
      expected.end[k] = end[0][k] + end[1][k];
      expected.mean[k] = mean[0][k] + mean[1][k];
    }
    expected.source[basis_.low_index(k)] = expected.end[k] - expected.scattered[k];
  }
}

void BgkTerm::collide_whole(Particles& particles, const Maxwellian& /*m*/, double dt, Random& random) const {
  Bgk(scheme_, frequency_ * dt).collide(particles, random);
}

/// Along a path, df/dt = μ (M − f), which needs no random numbers.
double BgkTerm::collide_markers(const MarkerCell& cell, double dt, Random& /*random*/) {
  const LowMoments before = cell.moments();
  const double covered = cell.blend(std::exp(-frequency_ * dt), -std::expm1(-frequency_ * dt));
  cell.restore(before);
  return covered;
}

}  // namespace devia
