#include "devia/collisions/langevin.hpp"

#include <cmath>
#include <functional>

#include "devia/collisions/landau_operator.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collisions/langevin.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// Three variates with the first five moments of a unit normal, which is all that a weak second-order step
/// needs. Each is a cubic in ten uniform bits.
HWY_INLINE Floats3 kicks(Bits word) {
  const std::array<Bits, 3> bits{word, hn::ShiftRight<10>(word), hn::ShiftRight<20>(word)};
  Floats3 xi;
  for (int a = 0; a < 3; ++a) {
    const Floats whole = hn::ConvertTo(df, hn::BitCast(di, hn::And(bits[a], hn::Set(du, 1023))));
    const Floats u = hn::MulAdd(whole, all(1.0F / 512), all(-1023.0F / 1024));
    xi[a] = u * hn::MulAdd(u * u, all(1.7686012F), all(0.6078286F));
  }
  return xi;
}

void scatter_lanes(Particles& particles, const Maxwellian& maxwellian, const Langevin::Step step,
                   int substeps, Random& random) {
  const Streams<float> streams(particles);
  const Frame frame(maxwellian);
  RandomLanes dice(random);
  // The division and the roots are one long chain, so they have a loop of their own.
  struct Speed {
    Floats3 c;
    Floats inverse_c2, q, root_q;
  };
  std::array<Speed, 16> speeds;
  for (std::size_t first = 0; first < particles.size(); first += speeds.size() * lanes) {
    const std::size_t end = HWY_MIN(first + speeds.size() * lanes, particles.size());
    for (int substep = 0; substep < substeps; ++substep) {
      for (std::size_t i = first; i < end; i += lanes) {
        Speed& speed = speeds[(i - first) / lanes];
        const Floats3 c = frame.peculiar(streams.velocity(i), before(end, i));
        for (int a = 0; a < 3; ++a) speed.c[a] = c[a];
        const Floats c2 = dot(c, c) + all(1e-12F);
        const Floats wide = hn::MulAdd(c2, all(1.0F / 3), all(1.0F));
        const Floats both = all(1.0F) / (c2 * wide);
        speed.inverse_c2 = both * wide;
        speed.q = hn::Sqrt(both * c2);
        speed.root_q = hn::Sqrt(speed.q);
      }
      for (std::size_t i = first; i < end; i += lanes) {
        const auto& [c, inverse_c2, q, root_q] = speeds[(i - first) / lanes];
        const Floats q2 = q * q;
        const Floats q3 = q * q2;
        Floats3 v = streams.velocity(i);
        const Floats3 xi = kicks(dice.bits());
        const Floats c_xi = dot(c, xi);
        const Floats xi_over_c = c_xi * inverse_c2;
        const Floats across =
            hn::MulAdd(q3 * c_xi, polynomial(step.coupling, q), root_q * polynomial(step.across, q));
        const Floats skew = q2 * polynomial(step.skew, q) * hn::MulSub(c_xi, xi_over_c, all(1.0F));
        const Floats stretch = hn::MulAdd(hn::MulSub(q * root_q, polynomial(step.along, q), across),
                                          xi_over_c, q3 * (polynomial(step.drift, q) + skew));
        for (int a = 0; a < 3; ++a)
          v[a] = hn::MulAdd(hn::MulAdd(c[a], stretch, across * xi[a]), frame.speed, v[a]);
        streams.set_velocity(i, v);
      }
    }
  }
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
