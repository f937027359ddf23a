#include "devia/velocity/basis.hpp"

#include "devia/velocity/quiet_points.hpp"
#include "devia/velocity/sampler.hpp"
#include "samples.hpp"

namespace devia {
namespace {

const Maxwellian frame{1, {0.5, -2, 1}, 2.25};

TEST(Basis, RadialFunctionsAreLaguerrePolynomials) {
  const Basis basis(shapes.back());
  for (unsigned l = 0; l <= 7; ++l) {
    const double c = 1.7;
    const double x = c * c / 2;
    const double alpha = l + 0.5;
    const std::array laguerre{1.0, 1 + alpha - x,
                              (x * x - 2 * (alpha + 2) * x + (alpha + 1) * (alpha + 2)) / 2};
    for (unsigned n = 0; n < 3; ++n) {
      const double norm2 =
          std::pow(2, l) * std::tgamma(n + l + 1.5) / (std::tgamma(n + 1) * std::tgamma(1.5));
      const double burnett = std::pow(c, l) * laguerre[n] / std::sqrt(norm2);
      EXPECT_NEAR(basis.radial(static_cast<int>(l), c)[n], n % 2 == 0 ? burnett : -burnett, 1e-6)
          << l << " " << n;
    }
  }
}

TEST(Basis, LowestModesAreTheClosure) {
  Random random = seeded();
  Particles particles(1);
  add_gaussian(particles, 1003, {1, -2, 0}, {1, 2, 4}, random);
  add_gaussian(particles, 500, {0, -1, 1}, {3, 2, 1}, random, true);
  const auto peculiar = [](const Vec3& v) {
    return Vec3{v[0] - frame.velocity[0], v[1] - frame.velocity[1], v[2] - frame.velocity[2]};
  };
  on_each_target([&] {
    const LowMoments low = measure_low(particles, frame, 1e-3);
    const Closure closure = closure_of(low, frame.temperature);
    for (int i = 0; i < 3; ++i) {
      const double heat_flux = signed_sum(particles, [&](const Vec3& v) {
        return peculiar(v)[i] * (dot(peculiar(v), peculiar(v)) - 5 * frame.temperature) / 2;
      });
      EXPECT_NEAR(closure.heat_flux(i), 1e-3 * heat_flux, 1e-4);
      for (int j = 0; j < 3; ++j) {
        const double stress = signed_sum(particles, [&](const Vec3& v) {
          return peculiar(v)[i] * peculiar(v)[j] - (i == j ? dot(peculiar(v), peculiar(v)) / 3 : 0);
        });
        EXPECT_NEAR(closure.stress(i, j), 1e-3 * stress, 1e-4);
      }
    }
    for (int k = conserved_modes; k < 13; ++k)
      EXPECT_NEAR(moments_of(closure, frame.temperature)[k], low[k], 1e-12);
    for (const Shape shape : shapes) {
      const Basis basis(shape, 6);
      Modes modes;
      basis.measure(particles, frame, 1e-3, modes);
      for (int k = 0; k < 13; ++k) EXPECT_NEAR(basis.low(modes)[k], low[k], 1e-4) << shape.max_l << " " << k;
    }
  });
}

// Holds only if the basis is orthonormal and the sampler unbiased.
TEST(Sampler, ParticlesHaveTheMomentsAskedFor) {
  constexpr double density = 6e-7;
  const Sampler sampler;
  on_each_target([&] {
    for (const Shape shape : shapes) {
      Random random = seeded(shape.size());
      const Basis basis(shape, 6);
      Modes wanted;
      for (int k = 0; k < basis.size(); ++k) wanted[k] = 0.3 * random.normal() / std::sqrt(basis.size());
      Particles particles(2);
      sampler.emit(basis, wanted, {}, frame, density, random, particles);
      Modes found;
      basis.measure(particles, frame, density, found);
      // A mode's mean square over the particles is up to 10, since they reach into the tails. Hundreds of
      // modes are held to this, so each gets more than the usual four deviations.
      const double noise = density * std::sqrt(10.0 * static_cast<double>(particles.size()));
      for (int k = 0; k < basis.size(); ++k)
        EXPECT_NEAR(found[k], wanted[k], 5.4 * noise) << shape.max_l << " " << k;
    }
  });
}

TEST(Sampler, LessThanOneParticleIsRightInTheMean) {
  constexpr int calls = 100000;
  const Sampler sampler;
  const Basis basis(shapes[0]);
  Modes wanted{};
  wanted[basis.low_index(7)] = 0.2;
  Random random = seeded();
  Particles particles(1);
  for (int i = 0; i < calls; ++i) sampler.emit(basis, wanted, {}, frame, 1, random, particles);
  const double noise = std::sqrt(4.0 * static_cast<double>(particles.size())) / calls;
  EXPECT_NEAR(measure_low(particles, frame, 1.0 / calls)[7], 0.2, 4 * noise);
}

TEST(Sampler, TiltGivesTheSlopeInTheCell) {
  constexpr double density = 2e-6;
  Tilt tilt{};
  for (int k = conserved_modes; k < 13; ++k) tilt[1][k] = 0.05 * (k - 8.5);
  Random random = seeded();
  Particles particles(2);
  Sampler().emit(Basis(shapes[0]), Modes{}, tilt, frame, density, random, particles);
  Particles upper(2);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    if (particles.offset(1)[i] > 0.5F) upper.append(particles, i, 1);
  }
  const double noise = density * std::sqrt(4.0 * static_cast<double>(upper.size()));
  for (int k = 0; k < 13; ++k)
    EXPECT_NEAR(measure_low(upper, frame, density)[k], tilt[1][k] / 8, 4 * noise) << k;
}

TEST(QuietPoints, BeatRandomOnes) {
  constexpr int count = 60000;  // random points would miss by 0.004 and 0.006
  QuietPoints points(seeded().bits());
  for (int a = 0; a < 3; ++a) {
    double mean = 0;
    double variance = 0;
    for (int i = 0; i < count; ++i) {
      mean += points[i].normal[a] / count;
      variance += square(points[i].normal[a]) / count;
    }
    EXPECT_NEAR(mean, 0, 0.001);
    EXPECT_NEAR(variance, 1, 0.003);
  }
}

}  // namespace
}  // namespace devia
