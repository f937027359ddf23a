#include "scheme/fluid_switch.hpp"

#include <cmath>

#include "devia/collisions/relaxation.hpp"
#include "devia/particles/thinning.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scheme/fluid_switch.cpp"
#include <hwy/foreach_target.h>

#include "scheme/cell_row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// e^x, φ₁ and φ₂ at x = −`decay`.
HWY_INLINE std::array<Doubles, 3> gains_of(Doubles decay) {
  const CellMask slight = decay < each(1e-4);
  const Doubles x = hn::Neg(decay);
  const Doubles inverse = each(1) / hn::IfThenElse(slight, each(1), x);
  const Doubles lost = hn::Expm1(dd, hn::Max(x, each(-700)));
  const Doubles first = hn::IfThenElse(slight, hn::MulAdd(x, each(0.5), each(1)), lost * inverse);
  return {each(1) + lost, first,
          hn::IfThenElse(slight, hn::MulAdd(x, each(1.0 / 6), each(0.5)), (first - each(1)) * inverse)};
}

HWY_FLATTEN void relax_lanes(const Field& carry, FluidSwitch::Decays& decays, CellRow& row) {
  for_each_vector(row, [&](std::ptrdiff_t i, std::ptrdiff_t at, CellMask /*mask*/) HWY_ATTR {
    const std::array gains{gains_of(get(&decays.stress[i])), gains_of(get(&decays.heat_flux[i]))};
    std::array lengths{each(0), each(0), each(0)};
#pragma GCC unroll 13
    for (int k = 0; k < conserved_modes + closure_modes; ++k) {
      const auto& [kept, first, second] = gains[k < 10 ? 0 : 1];  // the moments before the stress go with it
      const int closing = k - conserved_modes;
      const Doubles before = get(carry[k] + at);
      const Doubles source = closing >= 0 ? get(&row.drive.columns[closing][i])
                             : k > 0      ? get(&row.handed.columns[k - 1][i]) * get(&decays.streams[i])
                                          : each(0);
      const Doubles after = hn::MulAdd(kept, before, first * source);
      put(after, &row.carry.columns[k][i]);
      lengths[0] = hn::MulAdd(before, before, lengths[0]);
      lengths[1] = hn::MulAdd(after, after, lengths[1]);
      if (closing < 0) continue;
      lengths[2] = hn::MulAdd(source, source, lengths[2]);
      put(hn::MulAdd(first, before, second * source), &row.mean.columns[closing][i]);
      put(after, &row.end.columns[closing][i]);
      put(each(0), &row.emission.columns[closing][i]);
    }
    put(hn::Sqrt(lengths[0]) + hn::Sqrt(lengths[2]), &decays.driven[i]);
    put(hn::Sqrt(lengths[1]), &decays.left[i]);
  });
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(relax_lanes);

using control::Standing;

void FluidSwitch::advance_on_grid(const control::Situation& now, double dt, CellRow& row) {
  const control::SwitchRule rule(now, dt);
  const bool ambipolar = physics_.field().is_ambipolar();
  const auto signal_of = [&](std::size_t i, double drive) {
    const Medium& medium = physics_.medium(row.cells[i]);
    return control::CellSignal{static_cast<double>(state_.particles[row.cells[i].local].size()), drive,
                               decays_.heat_flux[i], medium.charge == 0 && !medium.is_magnetised()};
  };
  bool any = false;
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    const Cell& cell = row.cells[i];
    const Medium& medium = physics_.medium(cell);
    const bool drags = medium.charge > 0 && !ambipolar;
    standings_[i] = Standing::kinetic;
    done_[i] = false;
    if (drags || !rule.may_switch(static_cast<double>(state_.particles[cell.local].size()))) continue;
    const auto times = physics_.collisions().relaxation_times(medium, read_primitive(primitive_, cell.at));
    decays_.stress[i] = dt / times[0];
    decays_.heat_flux[i] = dt / times[1];
    standings_[i] = rule.standing_of(signal_of(i, 0));
    decays_.streams[i] = standings_[i] == Standing::fluid ? 0 : 1;
    any |= standings_[i] != Standing::kinetic;
  }
  all_done_ = any;
  has_kinetic_ = !any;
  if (!any) return;

  HWY_DYNAMIC_DISPATCH(relax_lanes)(state_.carry, decays_, row);
  const double per_density = config_.grid.cell_volume() / state_.clock.weight;
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    const control::CellSignal signal = signal_of(i, decays_.driven[i] * per_density);
    if (standings_[i] != Standing::kinetic) standings_[i] = rule.standing_of(signal);
    samples_[i] = standings_[i] == Standing::quiet && decays_.left[i] * per_density > rule.most_on_grid();
    done_[i] = standings_[i] != Standing::kinetic && signal.count == 0 && !samples_[i];
    all_done_ &= done_[i];
    has_kinetic_ |= standings_[i] == Standing::kinetic;
  }
}

void FluidSwitch::advance_particles(const Cell& cell, double fading, CellRow& row) {
  const std::size_t i = row.place_of(cell);
  Particles& particles = state_.particles[cell.local];
  const Maxwellian m = read_primitive(primitive_, cell.at);
  const double density = state_.clock.weight / config_.grid.cell_volume();
  Random random(config_.run.seed, state_.clock.step, cell.number, Purpose::step);
  if (!particles.empty()) {
    const double lives = decays_.heat_flux[i];
    const double second = phi2(-lives);
    const double first = phi1(-lives);
    LowMoments mean = measure_low(particles, m, density * fading);
    multiply(particles, std::exp(-lives) * fading, random);
    const LowMoments after = measure_low(particles, m, density);
    const double early = 1 - second / first;  // the share of the step that the absorbed have lived
    for (std::size_t k = 0; k < after.size(); ++k) mean[k] = after[k] + early * (mean[k] - after[k]);
    row.mean.add(i, mean);
    row.end.add(i, after);
  }
  if (!samples_[i]) return;
  Modes modes;
  std::fill_n(modes.begin(), basis_.size(), 0.0);
  basis_.add_low(row.carry.of(i), modes);
  row.carry.set(i, {});
  sampler_.emit(basis_, modes, {}, m, density, random, particles);
}

}  // namespace devia
#endif
