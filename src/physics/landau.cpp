#include "physics/landau.hpp"

#include <cmath>
#include <limits>

#include "devia/collisions/binary.hpp"
#include "devia/collisions/landau_operator.hpp"
#include "physics/landau_limits.hpp"

namespace devia {
namespace {

/// The longest sub-step of a binary kernel, in collision times. Its bias is in proportion.
constexpr double whole_substep = 0.25;
/// After this many sub-steps a cell is Maxwellian.
constexpr double most_substeps = 256;

}  // namespace

double LandauTerm::rate(const Maxwellian& m) const { return landau_rate(coefficient_, m); }

double LandauTerm::rate_in(const Medium& medium, const Maxwellian& m) const {
  return rate(m) * medium.coulomb_ratio * (1 + medium.ion_strength(m.density));
}

std::array<double, 2> LandauTerm::relaxation_times(const Medium& medium, const Maxwellian& m) {
  const double own_rate = rate(m) * medium.coulomb_ratio;
  if (const double ions = medium.ion_strength(m.density); ions > 0) {
    if (!transport_) transport_.emplace(kernel_, beams_);
    const auto [stress, heat_flux] = transport_->response_times(ions);
    return {stress / own_rate, heat_flux / own_rate};
  }
  if (!relaxation_) {
    const LandauMoments& equations = equations_for(std::numeric_limits<std::size_t>::max(), false);
    relaxation_ = {equations.stress_time(), equations.heat_flux_time()};
  }
  return {(*relaxation_)[0] / own_rate, (*relaxation_)[1] / own_rate};
}

void LandauTerm::limit_step(const Peaks& peaks, Method method, StepLimits& limits) const {
  if (method == Method::pic) {
    limits.prefer(2 / peaks.collision_rate);  // free flight between collision steps adds a viscosity p Δt/2
  } else if (method == Method::markers) {
    limits.prefer(0.5 / peaks.collision_rate);
  } else if (beams_ || !peaks.is_uneven()) {
    // Q(f_d, f_d) is explicit. In an uneven box the hardest cell is steady, and owes its departure to the
    // tail.
    limits.keep_accurate(0.25 / peaks.relaxation_rate);
  }
}

void LandauTerm::collide_signed(Particles& particles, Particles& coarse, const Job& job, double dt,
                                Random& random, Laps& laps, Outcome& outcome) {
  const Maxwellian& m = job.maxwellian;
  const double tau = rate(m) * job.medium.coulomb_ratio * dt;
  if (job.medium.charge > 0 || job.medium.is_magnetised() || (job.is_alone && !beams_ && coarse.empty())) {
    if (!transport_) transport_.emplace(kernel_, beams_);
    return transport_->collide(particles, coarse, job, dt, tau, random, laps, outcome);
  }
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
  const double negligible = negligible_departure(particles.size());
  equations.relax(moments, {tau, m.density, coarse.empty() ? negligible : HUGE_VAL, job.carry, job.drive},
                  expected);

  if (coarse.empty()) {
    if (!langevin_) langevin_.emplace();
    langevin_->scatter(particles, m, scattering, random);
  } else {
    const BinaryCollisions binary = signed_binary(kernel_, m, scattering);
    binary.scatter(particles, coarse, random);
    binary.collide(coarse, random);
  }
  laps.finished(Phase::collisions);

  outcome.noise = job.wants_noise || !near ? excess_of(particles, job, expected.scattered) : LowMoments{};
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
  const std::size_t shape = count < fewest_for_all_modes ? 1 : (with_partners && count >= 2000 ? 3 : 2);
  if (!equations_[shape]) equations_[shape] = std::make_unique<LandauMoments>(shapes[shape]);
  return *equations_[shape];
}

void LandauTerm::collide_whole(Particles& particles, const Maxwellian& m, double dt, Random& random) const {
  const double tau = std::min(rate(m) * dt, most_substeps * whole_substep);
  const BinaryCollisions binary{kernel_, tau * m.temperature * m.thermal_speed(),
                                static_cast<int>(std::ceil(tau / whole_substep))};
  binary.collide(particles, random);
}

/// As with signed particles: the markers carry f − M while they scatter off M, and the moment equations give
/// the rest of Q. That changes their deviations, where it would make new signed particles.
double LandauTerm::collide_markers(const MarkerCell& cell, double dt, Random& random) {
  const Maxwellian& m = cell.maxwellian;
  const double tau = rate(m) * dt;
  const LowMoments before = cell.moments();
  const double covered = cell.blend(1, -1);
  LandauMoments& equations = equations_for(cell.markers.size(), false);
  Modes moments;
  equations.basis().measure(cell.markers, m, cell.density, moments, fast_speed);
  Relaxation expected;
  equations.relax(moments, {tau, m.density, least_departure, {}, {}}, expected);

  if (!langevin_) langevin_.emplace();
  cell.weigh_volumes(-1);
  langevin_->scatter(cell.markers, m, std::min(tau, LandauMoments::longest_scatter), random);
  cell.weigh_volumes(1);
  // Markers that misjudge M's mass would misjudge the source as much, and feed that error back.
  if (std::abs(covered - 1) < 0.5) cell.add(equations.basis(), expected.source);
  cell.blend(1, 1);
  cell.restore(before);
  return covered;
}

}  // namespace devia
