#include "scheme/fluid_switch.hpp"

#include <cmath>
#include <numeric>

#include "devia/collisions/relaxation.hpp"
#include "devia/particles/thinning.hpp"

namespace devia {
namespace {

double length_of(const LowMoments& moments) {
  return std::sqrt(std::inner_product(moments.begin(), moments.end(), moments.begin(), 0.0));
}

}  // namespace

std::optional<FluidSwitch::Outcome> FluidSwitch::advance(const control::Situation& now, const Cell& cell,
                                                         const CollisionTerm::Job& job,
                                                         const LowMoments& handed, double dt,
                                                         Particles& particles) {
  const Maxwellian& m = job.maxwellian;
  const bool drags = job.medium.charge > 0 && !physics_.field().is_ambipolar();
  if (drags || !may_switch(now, static_cast<double>(particles.size()), dt)) return std::nullopt;
  const auto times = physics_.collisions().relaxation_times(job.medium, m);
  const double lives = dt / times[1];
  const control::Standing standing =
      standing_of(now, {static_cast<double>(particles.size()),
                        (length_of(job.drive) + length_of(job.carry)) / job.density, lives,
                        job.medium.charge == 0 && !job.medium.is_magnetised()});
  if (standing == control::Standing::kinetic) return std::nullopt;

  const bool fluid = standing == control::Standing::fluid;
  Outcome outcome;
  for (const int kind : {0, 1}) {  // the stress, with the moments before it, and the heat flux
    const double x = -dt / times[kind];
    const double second = phi2(x);
    const double first = 1 + x * second;
    for (int k = kind == 0 ? 0 : 10; k < (kind == 0 ? 10 : 13); ++k) {
      const double source = job.drive[k] + (fluid ? 0 : handed[k]);
      outcome.carry[k] = (1 + x * first) * job.carry[k] + first * source;
      outcome.mean[k] = first * job.carry[k] + second * source;
    }
  }
  outcome.end = outcome.carry;
  const bool samples = !fluid && length_of(outcome.carry) > most_on_grid(now) * job.density;
  if (particles.empty() && !samples) return outcome;

  Random random(config_.run.seed, now.clock.step, cell.number, Purpose::step);
  const LowMoments before = measure_low(particles, m, job.density * job.fading);
  multiply(particles, std::exp(-lives) * job.fading, random);
  const LowMoments after = measure_low(particles, m, job.density);
  const double early = 1 - phi2(-lives) / phi1(-lives);  // the share of the step that the absorbed have lived
  for (std::size_t k = 0; k < after.size(); ++k) {
    outcome.mean[k] += after[k] + early * (before[k] - after[k]);
    outcome.end[k] += after[k];
  }
  if (samples) {
    Modes modes;
    std::fill_n(modes.begin(), basis_.size(), 0.0);
    basis_.add_low(std::exchange(outcome.carry, {}), modes);
    sampler_.emit(basis_, modes, {}, m, job.density, random, particles);
  }
  return outcome;
}

}  // namespace devia
