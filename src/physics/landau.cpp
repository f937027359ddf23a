#include "physics/landau.hpp"

#include <cmath>
#include <limits>

#include "devia/collisions/binary.hpp"
#include "devia/collisions/landau_operator.hpp"

namespace devia {
namespace {

/// The longest sub-step of a binary kernel, in collision times. Its bias is in proportion.
constexpr double signed_substep = 0.0625;
constexpr double whole_substep = 0.25;
/// After this many sub-steps a cell is Maxwellian.
constexpr double most_substeps = 256;

/// In thermal speeds.
constexpr double fast_speed = 5;

}  // namespace

double LandauTerm::rate(const Maxwellian& m) const { return landau_rate(coefficient_, m); }

std::array<double, 2> LandauTerm::relaxation_times(const Maxwellian& m) {
  if (!relaxation_) {
    const LandauMoments& equations = equations_for(std::numeric_limits<std::size_t>::max(), false);
    relaxation_ = {equations.stress_time(), equations.heat_flux_time()};
  }
  return {(*relaxation_)[0] / rate(m), (*relaxation_)[1] / rate(m)};
}

void LandauTerm::limit_step(const Peaks& peaks, Method method, StepLimits& limits) const {
  if (method == Method::pic) {
    limits.prefer(2 / peaks.collision_rate);  // free flight between collision steps adds a viscosity p Δt/2
  } else {
    limits.keep_accurate(0.25 / peaks.relaxation_rate);  // Q(f_d, f_d) is explicit
  }
}

void LandauTerm::collide_signed(Particles& particles, Particles& coarse, const Job& job, double dt,
                                Random& random, Laps& laps, Outcome& outcome) {
  const Maxwellian& m = job.maxwellian;
  const double tau = rate(m) * dt;
  const double scattering = std::min(tau, LandauMoments::longest_scatter);
  Relaxation& expected = outcome.expected;
  LandauMoments& equations = equations_for(particles.size(), !coarse.empty());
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
    if (!langevin_) langevin_.emplace();
    langevin_->scatter(particles, m, scattering, random);
  } else {
    const BinaryCollisions binary{kernel_, scattering * m.temperature * m.thermal_speed(),
                                  static_cast<int>(std::ceil(scattering / signed_substep))};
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
LandauMoments& LandauTerm::equations_for(std::size_t count, bool with_partners) {
  const std::size_t shape = count < 400 ? 1 : (with_partners && count >= 2000 ? 3 : 2);
  if (!equations_[shape]) equations_[shape] = std::make_unique<LandauMoments>(shapes[shape]);
  return *equations_[shape];
}

void LandauTerm::collide_whole(Particles& particles, const Maxwellian& m, double dt, Random& random) const {
  const double tau = std::min(rate(m) * dt, most_substeps * whole_substep);
  const BinaryCollisions binary{kernel_, tau * m.temperature * m.thermal_speed(),
                                static_cast<int>(std::ceil(tau / whole_substep))};
  binary.collide(particles, random);
}

}  // namespace devia
