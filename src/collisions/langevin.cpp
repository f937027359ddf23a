#include "devia/collisions/langevin.hpp"

#include <cmath>
#include <functional>

#include "collisions/variates.hpp"
#include "devia/collisions/landau_operator.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collisions/langevin.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

void scatter_lanes(Particles& particles, const Maxwellian& maxwellian, const Langevin::Step& step,
                   int substeps, Random& random) {
  const Streams<float> streams(particles);
  const Frame frame(maxwellian);
  const float* const normals = Variates::get().normals.data();
  Random dice = random;  // stays in registers
  // Each stage is one long chain, so it has a loop of its own.
  struct Speed {
    Floats3 c;
    Floats inverse_c2, q;
    Floats drift, along, skew, across, coupling;
  };
  std::array<Speed, 16> speeds;
  const auto spread_out = [](const Langevin::Fit& fit) HWY_ATTR {
    std::array<Floats, std::tuple_size_v<Langevin::Fit>> vectors;
    for (std::size_t k = 0; k < fit.size(); ++k) vectors[k] = all(fit[k]);
    return vectors;
  };
  const std::array fits{spread_out(step.drift), spread_out(step.along), spread_out(step.skew),
                        spread_out(step.across), spread_out(step.coupling)};
  for (std::size_t first = 0; first < particles.size(); first += speeds.size() * lanes) {
    const std::size_t end = HWY_MIN(first + speeds.size() * lanes, particles.size());
    Speed* const last = speeds.data() + (end - first + lanes - 1) / lanes;
    for (int a = 0; a < 3 && end == particles.size(); ++a) store(frame.drift[a], streams[a] + end);
    for (int substep = 0; substep < substeps; ++substep) {
      std::size_t i = first;
      for (Speed* speed = speeds.data(); speed != last; ++speed, i += lanes) {
        const Floats3 c = frame.peculiar(streams.velocity(i));
        for (int a = 0; a < 3; ++a) speed->c[a] = c[a];
        const Floats c2 = hn::MulAdd(c[0], c[0], hn::MulAdd(c[1], c[1], hn::MulAdd(c[2], c[2], all(1e-12F))));
        const Floats wide = hn::MulAdd(c2, all(1.0F / 3), all(1.0F));
        const Floats both = all(1.0F) / (c2 * wide);
        speed->inverse_c2 = both * wide;
        speed->q = hn::Sqrt(both * c2);
      }
      for (Speed* speed = speeds.data(); speed != last; ++speed) {
        const Floats q = speed->q;
        const Floats root_q = hn::Sqrt(q);
        const Floats q2 = q * q;
        const Floats q3 = q * q2;
        speed->drift = q3 * polynomial(fits[0], q);
        speed->along = q * root_q * polynomial(fits[1], q);
        speed->skew = q3 * q2 * polynomial(fits[2], q);
        speed->across = root_q * polynomial(fits[3], q);
        speed->coupling = q3 * polynomial(fits[4], q);
      }
      i = first;
      for (const Speed* speed = speeds.data(); speed != last; ++speed, i += lanes) {
        const std::uint32_t word = dice.bits();
        const Floats3 xi{load(normals + word % Variates::size),
                         load(normals + (word >> 10U) % Variates::size),
                         load(normals + (word >> 20U) % Variates::size)};
        const Floats c_xi = dot(speed->c, xi);
        const Floats xi_over_c = c_xi * speed->inverse_c2;
        const Floats across = hn::MulAdd(c_xi, speed->coupling, speed->across);
        const Floats skewed = hn::MulAdd(speed->skew, hn::MulSub(c_xi, xi_over_c, all(1.0F)), speed->drift);
        const Floats stretch = hn::MulAdd(speed->along - across, xi_over_c, skewed) * frame.speed;
        const Floats spread = across * frame.speed;
        for (int a = 0; a < 3; ++a)
          store(hn::MulAdd(speed->c[a], stretch, spread * xi[a]) + load(streams[a] + i), streams[a] + i);
      }
    }
  }
  random = dice;
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {
namespace {

HWY_EXPORT(scatter_lanes);

using Radial = std::function<double(double)>;

double parallel(double c) { return maxwellian_diffusion(c).parallel; }
double perpendicular(double c) { return maxwellian_diffusion(c).perpendicular; }
double drag(double c) { return -2 * c * parallel(c); }

constexpr double spacing = 2e-3;
double slope(const Radial& f, double c) { return (f(c + spacing) - f(c - spacing)) / (2 * spacing); }

/// The generator of the process, on a function of the speed.
double generator(const Radial& f, double c) {
  const double bend = (f(c + spacing) - 2 * f(c) + f(c - spacing)) / square(spacing);
  return parallel(c) * bend + (2 * perpendicular(c) / c + drag(c)) * slope(f, c);
}

/// Fits f(c) / (c^speed_power q^q_power) at Chebyshev's points in q.
Langevin::Fit fit(const Radial& f, int speed_power, double q_power) {
  constexpr int points = 16;
  std::vector<double> x;
  std::vector<double> y;
  for (int i = 0; i < points; ++i) {
    const double q = 0.55 + 0.45 * std::cos(std::numbers::pi * (i + 0.5) / points);
    const double c = std::sqrt(3 / square(q) - 3);
    x.push_back(q);
    y.push_back(f(c) / (std::pow(c, speed_power) * std::pow(q, q_power)));
  }
  Langevin::Fit result{};
  std::ranges::copy(fit_polynomial(x, y, std::tuple_size_v<Langevin::Fit>), result.begin());
  return result;
}

}  // namespace

// The coefficients match the first three moments of Δc to order τ².
Langevin::Langevin() {
  const auto anisotropy = [](double c) {
    return 2 * perpendicular(c) * (parallel(c) - perpendicular(c)) / square(c);
  };
  const auto skew = [](double c) { return slope(parallel, c) / 2; };
  const auto coupling = [&](double c) {
    return (parallel(c) * slope(perpendicular, c) + c * anisotropy(c)) /
           (2 * std::sqrt(parallel(c) * perpendicular(c)));
  };
  first_ = {fit(drag, 1, 3), fit([](double c) { return std::sqrt(2 * parallel(c)); }, 0, 1.5),
            fit(skew, 1, 5), fit([](double c) { return std::sqrt(2 * perpendicular(c)); }, 0, 0.5),
            fit(coupling, 1, 3)};
  second_.drift =
      fit([](double c) { return generator(drag, c) / 2 - perpendicular(c) * drag(c) / square(c); }, 1, 3);
  second_.along = fit(
      [&](double c) {
        const double variance = generator(parallel, c) - 2 * anisotropy(c) + 2 * parallel(c) * slope(drag, c);
        return (variance - 2 * square(skew(c))) / std::sqrt(8 * parallel(c));
      },
      0, 1.5);
  second_.across = fit(
      [&](double c) {
        const double variance =
            generator(perpendicular, c) + anisotropy(c) + 2 * perpendicular(c) * drag(c) / c;
        return (variance - square(coupling(c))) / std::sqrt(8 * perpendicular(c));
      },
      0, 0.5);
}

void Langevin::scatter(Particles& particles, const Maxwellian& maxwellian, double tau, Random& random) const {
  const int substeps = static_cast<int>(std::ceil(tau));
  if (particles.empty() || substeps == 0) return;
  const auto h = static_cast<float>(tau / substeps);
  const float root_h = std::sqrt(h);
  Step step{};
  for (std::size_t k = 0; k < step.drift.size(); ++k) {
    step.drift[k] = h * (first_.drift[k] + h * second_.drift[k]);
    step.along[k] = root_h * (first_.along[k] + h * second_.along[k]);
    step.skew[k] = h * first_.skew[k];
    step.across[k] = root_h * (first_.across[k] + h * second_.across[k]);
    step.coupling[k] = h * first_.coupling[k];
  }
  HWY_DYNAMIC_DISPATCH(scatter_lanes)(particles, maxwellian, step, substeps, random);
}

}  // namespace devia
#endif
