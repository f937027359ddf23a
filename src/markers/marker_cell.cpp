#include "markers/marker_cell.hpp"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "markers/marker_cell.cpp"
#include <hwy/foreach_target.h>

#include "markers/bell-inl.hpp"
#include "velocity/monomials-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// ln (g/M) = constant + Σ (linear + quadratic c) c. Where g is close to M, these are small, and keep their
/// digits.
struct LogRatio {
  LogRatio(const Gaussian& g, const Maxwellian& m) {
    double level = g.log_peak(m);
    for (int a = 0; a < 3; ++a) {
      const double shift = (g.velocity[a] - m.velocity[a]) / m.thermal_speed();
      const double narrowing = m.temperature / g.temperature[a];
      level -= narrowing * square(shift) / 2;
      linear[a] = static_cast<float>(narrowing * shift);
      quadratic[a] = static_cast<float>((1 - narrowing) / 2);
    }
    constant = static_cast<float>(level);
  }

  HWY_INLINE Floats operator()(const Floats3& c) const {
    Floats value = all(constant);
    for (int a = 0; a < 3; ++a)
      value = hn::MulAdd(hn::MulAdd(all(quadratic[a]), c[a], all(linear[a])), c[a], value);
    return value;
  }

  float constant = 0;
  std::array<float, 3> linear{};
  std::array<float, 3> quadratic{};
};

double blend_cell(const MarkerCell& cell, double keep, double factor) {
  Particles& markers = cell.markers;
  pad(markers);
  const Streams<float> streams(markers);
  const float* log_volume = markers.log_volume();
  const int dimensions = markers.dimensions();
  const Frame frame(cell.maxwellian);
  const Gaussian local = Gaussian::of(cell.maxwellian);
  const Floats level = all(local.log_peak(cell.background.unit));
  std::vector<Bell> bells = bells_of(cell.background);
  // The small difference between M and a background that is close to it is not left to rounding.
  const bool close = bells.size() == 1 && cell.background.populations[0].distance(cell.maxwellian) < 1;
  const LogRatio ratio(close ? cell.background.populations[0] : local, cell.maxwellian);
  if (close) bells.clear();
  std::array<std::array<float, 5>, 3> change{};
  for (int a = 0; a < 3; ++a) std::ranges::copy(cell.change[a], change[a].begin());

  Floats covered = hn::Zero(df);
  for (std::size_t i = 0, end = markers.size(); i < end; i += lanes) {
    const Floats3 v = streams.velocity(i);
    const Floats3 c = frame.peculiar(v);
    const Floats half_c2 = all(0.5F) * dot(c, c);
    Floats slope = hn::Zero(df);
    for (int a = 0; a < dimensions; ++a) {
      const auto& d = change[a];
      const Floats across =
          hn::MulAdd(all(d[4]), half_c2 - all(1.5F), all(d[0])) + dot({all(d[1]), all(d[2]), all(d[3])}, c);
      slope = hn::MulAdd(load(streams[3 + a] + i) - all(0.5F), across, slope);
    }
    const Floats exponent = load(log_volume + i) + level - half_c2 + slope;
    const Floats mass = bounded_exp(exponent);
    Floats difference = close ? exp_difference(mass, exponent, ratio(c) - slope) : mass;
    for (const Bell& bell : bells) difference -= bell.mass(v, load(log_volume + i));
    store(hn::MulAdd(all(factor), difference, all(keep) * load(streams.deviation + i)),
          streams.deviation + i);
    covered += hn::IfThenElseZero(before(end, i), mass);
  }
  return sum(covered) * cell.density / cell.maxwellian.density;
}

template <std::size_t K>
void add_shape(const MarkerCell& cell, const Basis& basis, const Modes& modes) {
  constexpr int radials = shapes[K].radial;
  std::array<float, shapes[K].size()> coefficients;
  basis.to_monomials(modes, 1 / cell.maxwellian.density, coefficients.data());
  pad(cell.markers);
  const Streams<float> streams(cell.markers);
  const float* log_volume = cell.markers.log_volume();
  const Frame frame(cell.maxwellian);
  const Floats level = all(Gaussian::of(cell.maxwellian).log_peak(cell.background.unit));
  const Floats inverse_kappa = all(1 / basis.kappa());
  for (std::size_t i = 0, end = cell.markers.size(); i < end; i += lanes) {
    const Floats3 c = frame.peculiar(streams.velocity(i));
    const Floats c2 = dot(c, c);
    const Monomials<K> monomials(c, c2, taming(c2, inverse_kappa), all(1.0F));
    Floats value = hn::Zero(df);
#pragma GCC unroll 5
    for (int j = 0; j < radials; ++j) {
      Floats part = all(coefficients[j]);
#pragma GCC unroll 16
      for (int h = 1; h < Monomials<K>::harmonics; ++h)
        part = hn::MulAdd(monomials.harmonic[h], all(coefficients[h * radials + j]), part);
      value = hn::MulAdd(part, monomials.radial[j], value);
    }
    const Floats exponent = load(log_volume + i) + hn::NegMulAdd(all(0.5F), c2, level);
    const Floats added = hn::IfThenElseZero(exponent > all(-40.0F), value) * bounded_exp(exponent);
    store(load(streams.deviation + i) + added, streams.deviation + i);
  }
}

void add_to_cell(const MarkerCell& cell, const Basis& basis, const Modes& modes) {
  const auto shape = static_cast<std::size_t>(std::ranges::find(shapes, basis.shape()) - shapes.begin());
  std::array{add_shape<0>, add_shape<1>, add_shape<2>}.at(shape)(cell, basis, modes);
}

void weigh_cell(const MarkerCell& cell, double power) {
  pad(cell.markers);
  const Streams<float> streams(cell.markers);
  float* log_volume = cell.markers.log_volume();
  const Frame frame(cell.maxwellian);
  for (std::size_t i = 0, end = cell.markers.size(); i < end; i += lanes) {
    const Floats3 c = frame.peculiar(streams.velocity(i));
    store(hn::MulAdd(all(power / 2), dot(c, c), load(log_volume + i)), log_volume + i);
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(blend_cell);
HWY_EXPORT(add_to_cell);
HWY_EXPORT(weigh_cell);

double MarkerCell::blend(double keep, double factor) const {
  return HWY_DYNAMIC_DISPATCH(blend_cell)(*this, keep, factor);
}

void MarkerCell::add(const Basis& basis, const Modes& modes) const {
  HWY_DYNAMIC_DISPATCH(add_to_cell)(*this, basis, modes);
}

void MarkerCell::weigh_volumes(double power) const { HWY_DYNAMIC_DISPATCH(weigh_cell)(*this, power); }

/// The markers sample M roughly, so each correction misses a little, and is corrected in turn.
void MarkerCell::restore(const LowMoments& wanted) const {
  constexpr int rounds = 4;
  constexpr double close_enough = 1e-3;  // of the first miss
  static const Basis basis(shapes[0]);
  Modes modes;
  Modes undoing{};
  double first = 0;
  double last = HUGE_VAL;
  for (int round = 0; round < rounds; ++round) {
    const LowMoments actual = moments();
    LowMoments missing{};
    double miss = 0;
    for (int k = 0; k < conserved_modes; ++k) miss += std::abs(missing[k] = wanted[k] - actual[k]);
    if (round == 0) first = miss;
    if (miss <= close_enough * first) return;
    // Where they hardly sample it, a correction does harm, and is taken back.
    if (miss > std::exchange(last, miss)) return add(basis, undoing);
    std::fill_n(modes.begin(), basis.size(), 0.0);
    basis.add_low(missing, modes);
    add(basis, modes);
    for (int k = 0; k < basis.size(); ++k) undoing[k] = -modes[k];
  }
}

}  // namespace devia
#endif
