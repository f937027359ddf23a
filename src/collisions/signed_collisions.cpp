#include "devia/collisions/signed_collisions.hpp"

#include <cmath>

#include "devia/collisions/binary.hpp"
#include "devia/collisions/landau_operator.hpp"
#include "devia/particles/thinning.hpp"

namespace devia {
namespace {

/// The longest sub-step of a binary kernel, in collision times. Its bias is in proportion.
constexpr double binary_substep = 0.0625;

/// In thermal speeds.
constexpr double fast_speed = 5;

LowMoments excess_of(const Particles& particles, const SignedCollisions::Job& job,
                     const LowMoments& expected) {
  LowMoments excess = measure_low(particles, job.maxwellian, job.density);
  for (std::size_t k = 0; k < excess.size(); ++k) excess[k] -= expected[k];
  return excess;
}

}  // namespace

SignedCollisions::SignedCollisions(const Config::Collisions& settings, bool beams)
    : settings_(settings), beams_(beams) {
  if (settings.model != CollisionModel::landau) return;
  langevin_.emplace();
  const LandauMoments& equations = landau_moments(std::numeric_limits<std::size_t>::max(), false);
  landau_times_ = {equations.stress_time(), equations.heat_flux_time()};
}

void SignedCollisions::set_step(double dt) {
  dt_ = dt;
  if (settings_.model == CollisionModel::bgk) bgk_ = Bgk(settings_.bgk_scheme, settings_.frequency * dt);
}

void SignedCollisions::collide(Particles& particles, Particles& coarse, const Job& job, Random& random,
                               Laps& laps, Outcome& outcome) {
  if (settings_.model == CollisionModel::landau && settings_.coefficient > 0) {
    collide_landau(particles, coarse, job, random, laps, outcome);
  } else {
    collide_bgk(particles, job, random, laps, outcome);
  }
}

void SignedCollisions::collide_bgk(Particles& particles, const Job& job, Random& random, Laps& laps,
                                   Outcome& outcome) const {
  const LowMoments moments = measure_low(particles, job.maxwellian, job.density);
  laps.finished(Phase::moments);
  bgk_.relax(low_basis_, moments, job.carry, job.drive, outcome.expected);
  outcome.basis = &low_basis_;
  multiply(particles, bgk_.survival(), random);
  laps.finished(Phase::collisions);
  outcome.noise = bgk_.survival() < 1 ? excess_of(particles, job, outcome.expected.scattered) : LowMoments{};
  laps.finished(Phase::moments);
}

void SignedCollisions::collide_landau(Particles& particles, Particles& coarse, const Job& job, Random& random,
                                      Laps& laps, Outcome& outcome) {
  const Maxwellian& m = job.maxwellian;
  const double tau = landau_rate(settings_.coefficient, m) * dt_;
  const double scattering = std::min(tau, LandauMoments::longest_scatter);
  Relaxation& expected = outcome.expected;
  LandauMoments& equations = landau_moments(particles.size(), !coarse.empty());
  outcome.basis = &equations.basis();
  Modes moments;
  // Near M, the moment equations are more exact than the particles. They know nothing of fast beams, though,
  // nor of what partners add: there, the particles have the last word, and the fast ones are left out of the
  // modes.
  const bool near = !beams_ && coarse.empty();
  equations.basis().measure(particles, m, job.density, moments, near ? HUGE_VAL : fast_speed);
  const LowMoments fast = near ? LowMoments{} : excess_of(particles, job, equations.basis().low(moments));
  laps.finished(Phase::moments);
  // Q(f_d, f_d) is a quarter of |m|/ρ against the linear terms: below this, it is lost in the noise.
  const double negligible = std::max(0.005, 1 / std::sqrt(1 + static_cast<double>(particles.size())));
  equations.relax(moments, {tau, m.density, coarse.empty() ? negligible : HUGE_VAL, job.carry, job.drive},
                  expected);

  if (coarse.empty()) {
    langevin_->scatter(particles, m, scattering, random);
  } else {
    const BinaryCollisions binary{settings_.kernel, scattering * m.temperature * m.thermal_speed(),
                                  static_cast<int>(std::ceil(scattering / binary_substep))};
    binary.scatter(particles, coarse, random);
    binary.collide(coarse, random);
  }
  laps.finished(Phase::collisions);

  outcome.noise = excess_of(particles, job, expected.scattered);
  for (std::size_t k = 0; !near && k < fast.size(); ++k) {
    const double change = k < conserved_modes ? 0 : outcome.noise[k] - fast[k];
    expected.end[k] += fast[k] + change;
    expected.mean[k] += fast[k] + change / 2;
    outcome.noise[k] -= fast[k] + change;
  }
  laps.finished(Phase::moments);
}

/// Few particles resolve few modes; a plasma far enough from M to need partners has more.
LandauMoments& SignedCollisions::landau_moments(std::size_t count, bool with_partners) {
  const std::size_t shape = count < 400 ? 1 : (with_partners && count >= 2000 ? 3 : 2);
  if (!moments_[shape]) moments_[shape] = std::make_unique<LandauMoments>(shapes[shape]);
  return *moments_[shape];
}

std::array<double, 2> SignedCollisions::relaxation_times(const Maxwellian& maxwellian) const {
  if (settings_.model == CollisionModel::none) return {HUGE_VAL, HUGE_VAL};
  if (settings_.model == CollisionModel::bgk) return {1 / settings_.frequency, 1 / settings_.frequency};
  const double rate = landau_rate(settings_.coefficient, maxwellian);
  return {landau_times_[0] / rate, landau_times_[1] / rate};
}

}  // namespace devia
