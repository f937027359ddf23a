#include "physics/transport.hpp"

#include <cmath>

#include "devia/collisions/binary.hpp"
#include "devia/resampling/renewal.hpp"
#include "particles/tail.hpp"
#include "particles/turning.hpp"
#include "physics/landau_limits.hpp"

namespace devia {
namespace {

/// In thermal speeds. Where nothing hotter is about, the modes reach as far as new particles do.
constexpr double own_fast_speed = 7;
/// Elsewhere a hotter place's electrons soon outnumber M's.
constexpr double foreign_speed = 4.3;

/// A step of this many collision times leaves no trace of the bulk's particles, so they are drawn afresh.
constexpr double forgetting_time = 16;
/// The tail is followed for at most this many times that, which stops an electron of 14 thermal speeds.
constexpr int longest_fall = 128;

/// A cell draws partners of its own from this departure of its bulk on: so many for each signed particle, and
/// enough to hold a temperature.
constexpr double far_departure = 0.5;
constexpr double partner_ratio = 0.1;
constexpr double fewest_partners = 64;

/// The moment equations count for half once the heat flux decays by so many e-folds in a step.
constexpr double trusted_decays = 0.5;

/// Z n_b/ρ: the ions' rate of deflection over the electrons' own, for a fast electron.
double ions_of(const CollisionTerm::Job& job) { return job.medium.ion_strength(job.maxwellian.density); }

void add(const Vec3& vector, double factor, Vec3& to) {
  for (int a = 0; a < 3; ++a) to[a] += factor * vector[a];
}

/// The mean of a vector over a turn.
Vec3 mean_while_turning(Vec3 vector, const Vec3& turn) {
  const double angle = std::sqrt(dot(turn, turn));
  if (angle == 0) return vector;
  const Gyration::Complex share = Decay({0, angle}).first;
  const Vec3 ahead = cross(turn, vector);
  add(ahead, share.imag() / angle, vector);
  add(cross(turn, ahead), (1 - share.real()) / square(angle), vector);
  return vector;
}

}  // namespace

void TransportStep::collide(Particles& particles, Particles& coarse, const Job& job, double dt, double tau,
                            Random& random, Laps& laps, Outcome& outcome) {
  const Maxwellian& m = job.maxwellian;
  const double ions = ions_of(job);
  const Vec3 turn = job.medium.turn(dt);
  gyration_.set(turn);
  TransportMoments& equations = equations_for(particles.size(), ions, tau, job.impulse && !job.is_cold);
  const Basis& basis = equations.basis();
  const double cut = beams_ || !coarse.empty() ? fast_speed : job.is_cold ? foreign_speed : own_fast_speed;
  for (Particles* scratch : {&tail_, &spare_, &own_partners_}) {
    if (scratch->dimensions() != particles.dimensions()) *scratch = Particles(particles.dimensions());
  }
  split_tail(particles, m, cut, tail_);
  Modes moments;
  basis.measure(particles, m, job.density, moments);
  laps.finished(Phase::moments);

  outcome.redrawn = tau >= forgetting_time && !beams_ && coarse.empty();
  Particles& partners =
      outcome.redrawn ? coarse : partners_for(particles, coarse, job, basis.low(moments), random);
  const Tail tail = collide_tail(partners, job, turn, tau, cut, outcome.redrawn, random);
  laps.finished(Phase::collisions);

  const double scattering = std::min(tau, LandauMoments::longest_scatter);
  TransportMoments::Step step{tau,       scattering, ions,         m.density,  HUGE_VAL,
                              job.carry, job.drive,  job.momentum, job.impulse};
  if (partners.empty()) step.linear_below = negligible_departure(particles.size());
  for (int a = 0; a < 3; ++a) step.momentum[a] -= tail.mean[1 + a];  // the bulk carries the return current
  if (outcome.redrawn) {
    particles.clear();
    step.scattering = std::nullopt;
  }
  Relaxation& expected = outcome.expected;
  outcome.basis = &basis;
  outcome.friction = equations.relax(moments, step, gyration_, expected);
  laps.finished(Phase::moments);

  // The modes cannot hold 1/c³ at the slowest speeds, so the particles say what friction they have missed.
  Vec3 missed = scatter(particles, partners, job, scattering, random);
  if (!outcome.redrawn && ions > 0) add(equations.deflected(moments, ions * scattering), -1, missed);
  add(tail.friction, 1, missed);
  add(mean_while_turning(missed, turn), 1, outcome.friction);
  rotate(particles, m.velocity, turn);
  if (!coarse.empty()) {
    signed_binary(kernel_, m, scattering).collide(coarse, random);
    deflect(coarse, deflection_speed(m, ions * tau), random);
    rotate(coarse, m.velocity, turn);
  }
  laps.finished(Phase::collisions);

  // Five radial functions miss how much faster ions turn the slow electrons than the fast. So the equations
  // correct the particles' stress and heat flux only as far as a step outlasts these.
  const double decays = partners.empty() && !beams_ ? tau / equations.response_times(ions)[1] : 0;
  const double trust = square(decays) / (square(decays) + square(trusted_decays));
  outcome.noise = measure_low(particles, m, job.density);
  LowMoments handed{};
  for (std::size_t k = 0; k < handed.size(); ++k) {
    outcome.noise[k] -= expected.scattered[k];
    if (k < conserved_modes) {
      handed[k] = tail.start[k] - tail.end[k];
      expected.end[k] += tail.start[k];
    } else {
      const double kept = (1 - trust) * outcome.noise[k];
      outcome.noise[k] -= kept;
      expected.end[k] += tail.end[k] + kept;
      expected.mean[k] += tail.mean[k] + kept / 2;
    }
  }
  basis.add_low(handed, expected.source);
  particles.append(tail_);
  laps.finished(Phase::moments);
}

/// Few particles resolve few modes, but ions need them all. A small κ spends the radial functions on the slow
/// electrons, which decide the friction; a large one on the fast, which decide the conductivity. The first
/// serves while a step is short enough for the particles to resolve the fast ones themselves. It is
/// smallest if `slow_first`: with a current, and without a foreign tail.
TransportMoments& TransportStep::equations_for(std::size_t count, double ions, double tau, bool slow_first) {
  const std::array<double, 4> kappas{60, 1, 4, 14};
  constexpr std::array<double, 2> next_from{2, 10};  // collision times of both kinds in a step
  std::size_t k = count < fewest_for_all_modes ? 0 : 3;
  if (ions > 0) k = 1 + (std::ranges::upper_bound(next_from, tau * (1 + ions)) - next_from.begin());
  if (ions > 0 && !slow_first) k = std::min(k + 1, kappas.size() - 1);
  if (!equations_[k]) equations_[k] = std::make_unique<TransportMoments>(shapes[k == 0 ? 1 : 2], kappas[k]);
  return *equations_[k];
}

/// The coarse particles, or else some that are drawn for this step, if the bulk is far from M.
Particles& TransportStep::partners_for(const Particles& bulk, Particles& coarse, const Job& job,
                                       const LowMoments& moments, Random& random) {
  const Maxwellian& m = job.maxwellian;
  if (!coarse.empty() || !job.is_alone || kernel_ != Kernel::automatic ||
      departure(closure_of(moments, m.temperature), m) < far_departure) {
    return coarse;
  }
  const double count = std::max(fewest_partners, partner_ratio * static_cast<double>(bulk.size()));
  renew_coarse(m, bulk, job.density, count, random, own_partners_);
  return own_partners_;
}

Vec3 TransportStep::scatter(Particles& particles, Particles& partners, const Job& job, double tau,
                            Random& random) const {
  if (particles.empty()) return {};
  const Maxwellian& m = job.maxwellian;
  Vec3 friction = deflect(particles, deflection_speed(m, ions_of(job) * tau), random);
  for (double& part : friction) part *= job.density / m.thermal_speed();
  if (partners.empty()) {
    langevin_.scatter(particles, m, tau, random);
  } else {
    signed_binary(kernel_, m, tau).scatter(particles, partners, random);
  }
  return friction;
}

TransportStep::Tail TransportStep::collide_tail(Particles& partners, const Job& job, const Vec3& turn,
                                                double tau, double cut, bool redrawn, Random& random) {
  Tail tail;
  if (tail_.empty()) return tail;
  const Maxwellian& m = job.maxwellian;
  tail.start = measure_low(tail_, m, job.density);
  if (redrawn) {  // those that fall into the bulk are forgotten with it
    const double rounds = std::ceil(tau / forgetting_time);
    for (int round = 0; round < rounds && round < longest_fall && !tail_.empty(); ++round) {
      add(scatter(tail_, partners, job, tau / rounds, random), 1, tail.friction);
      split_tail(tail_, m, cut, spare_);
      std::swap(tail_, spare_);
    }
  } else {
    tail.friction = scatter(tail_, partners, job, std::min(tau, LandauMoments::longest_scatter), random);
  }
  const LowMoments unturned = measure_low(tail_, m, job.density);
  rotate(tail_, m.velocity, turn);

  // What the step has taken away decayed about as the heat flux of the tail's slowest particles does.
  const double ions = ions_of(job);
  const double x = std::max(1e-4, tau * (ions / 2 + 2) / std::pow(cut + 0.5, 3));
  LowMoments decaying;
  LowMoments lasting;
  for (std::size_t k = 0; k < lasting.size(); ++k) {
    decaying[k] = (unturned[k] - tail.start[k]) / std::expm1(-x);
    lasting[k] = tail.start[k] - decaying[k];
  }
  decaying = gyration_.apply(decaying, [x](int /*l*/, double angle) { return Decay({-x, angle}).first; });
  tail.mean = gyration_.apply(lasting, [](int /*l*/, double angle) { return Decay({0, angle}).first; });
  for (std::size_t k = 0; k < lasting.size(); ++k) tail.mean[k] += decaying[k];
  tail.end = gyration_.apply(unturned, [](int /*l*/, double angle) { return std::polar(1.0, angle); });
  return tail;
}

}  // namespace devia
