#include <numbers>

#include "devia/collisions/bgk.hpp"
#include "devia/collisions/binary.hpp"
#include "devia/collisions/landau_moments.hpp"
#include "devia/collisions/landau_operator.hpp"
#include "devia/collisions/langevin.hpp"
#include "samples.hpp"

namespace devia {
namespace {

constexpr std::array kernels{Kernel::fixed_angle, Kernel::takizuka_abe, Kernel::nanbu};
const double braginskii_time = 6 * std::sqrt(std::numbers::pi);  // τ_i, in collision times

/// The NRL formulary's rate at which T∥ − T⊥ decays, over A ρ.
double isotropisation_rate(double parallel, double perpendicular) {
  const double a = perpendicular / parallel - 1;
  const double arc =
      a > 0 ? std::atan(std::sqrt(a)) / std::sqrt(a) : std::atanh(std::sqrt(-a)) / std::sqrt(-a);
  return 3 * ((a + 3) * arc - 3) / (4 * std::sqrt(std::numbers::pi) * std::pow(parallel, 1.5) * a * a);
}

double anisotropy(const Vec3& v) { return v[0] * v[0] - (v[1] * v[1] + v[2] * v[2]) / 2; }

void expect_same_momentum_and_energy(const Particles& before, const Particles& after) {
  const auto energy = [](const Vec3& v) { return dot(v, v); };
  const double scale = signed_sum(before, energy);
  EXPECT_NEAR(signed_sum(after, energy), scale, 1e-5 * scale);
  for (int a = 0; a < 3; ++a) {
    const auto momentum = [a](const Vec3& v) { return v[a]; };
    EXPECT_NEAR(signed_sum(after, momentum), signed_sum(before, momentum),
                1e-5 * std::sqrt(scale * static_cast<double>(before.size())));
  }
}

TEST(LandauOperator, FieldParticleMatrixHasItsKnownEntries) {
  const Basis basis(shapes.back());
  EXPECT_NEAR(field_particle_matrix(basis, 1)[0][0], 1 / braginskii_time, 5e-6);
  EXPECT_NEAR(std::abs(field_particle_matrix(basis, 1)[0][1]), 0.0446031, 5e-6);
  EXPECT_NEAR(std::abs(field_particle_matrix(basis, 0)[1][2]), 0.0630783, 5e-6);
  EXPECT_NEAR(field_particle_matrix(basis, 2)[0][0], 0.0376126, 5e-6);
  EXPECT_NEAR(field_particle_matrix(basis, 3)[4][4], 0.0280383, 2e-5);
}

TEST(LandauOperator, ConservesMomentumAndEnergy) {
  const Basis basis(shapes[2], 6);
  for (int n = 0; n < 4; ++n) {
    EXPECT_NEAR(test_particle_matrix(basis, 1)[0][n] + field_particle_matrix(basis, 1)[0][n], 0, 1e-5);
    EXPECT_NEAR(test_particle_matrix(basis, 0)[1][n] + field_particle_matrix(basis, 0)[1][n], 0, 1e-5);
  }
}

TEST(LandauOperator, GivesBraginskiisCoefficients) {
  for (const Shape shape : {shapes[1], shapes[2], shapes[3]}) {
    const LandauMoments equations(shape);
    EXPECT_NEAR(equations.stress_time() / braginskii_time, 0.96, 0.01);
    EXPECT_NEAR(2.5 * equations.heat_flux_time() / braginskii_time, 3.9, 0.07);
  }
}

// Q(M + g, M + g) − Q(g, g) is the linear operator, which is found by other integrals.
TEST(SelfCollisions, HoldTheLinearOperator) {
  constexpr int radial = shapes[2].radial;
  constexpr int modes = radial * 4 * 4;  // up to l = 3
  const Basis basis(shapes[2], 6);
  const SelfCollisions collisions(basis);
  std::vector<SmallMatrix> test;
  std::vector<SmallMatrix> field;
  for (int l = 0; l <= 3; ++l) {
    test.push_back(test_particle_matrix(basis, l));
    field.push_back(field_particle_matrix(basis, l));
  }
  for (int mode = 1; mode < basis.size(); ++mode) {
    Modes g{};
    g[mode] = 0.1;
    Modes quadratic;
    Modes whole;
    collisions.rate(g, quadratic);
    g[0] = 1;
    collisions.rate(g, whole);
    for (int k = 0; k < modes; ++k) {
      const int harmonic = k / radial;
      const auto l = static_cast<int>(std::sqrt(harmonic));
      const int row = k % radial;
      const int column = mode % radial;
      const double linear = k - row == mode - column ? test[l][row][column] + field[l][row][column] : 0;
      EXPECT_NEAR(whole[k] - quadratic[k], linear * g[mode], 5e-4) << mode << " " << k;
    }
  }
}

TEST(SelfCollisions, Conserve) {
  const Basis basis(shapes[2], 6);
  Random random = seeded();
  Modes g{};
  for (int k = 1; k < basis.size(); ++k) g[k] = 0.1 * random.normal();
  Modes rate;
  SelfCollisions(basis).rate(g, rate);
  for (int k = 0; k < conserved_modes; ++k) EXPECT_NEAR(basis.low(rate)[k], 0, 1e-4);
}

// The Taylor coefficient of Q between two drifting Maxwellians: a stress σ makes (3/70√π) of the traceless
// σ·σ.
TEST(SelfCollisions, StressMakesStressInAnyDirection) {
  const Basis basis(shapes[2]);
  const Closure stress{{0.3, -0.1, 0.2, -0.4, 0.15, 0, 0, 0}};
  Modes g{};
  Modes rate;
  basis.add_low(moments_of(stress, 1), g);
  SelfCollisions(basis).rate(g, rate);
  Closure expected;
  expected.set_stress([&](int i, int j) {
    double product = 0;
    for (int k = 0; k < 3; ++k) product += stress.stress(i, k) * stress.stress(k, j);
    return 3.0 / 70 * std::numbers::inv_sqrtpi * product;
  });
  for (int c = 0; c < closure_modes; ++c)
    EXPECT_NEAR(closure_of(basis.low(rate), 1).values[c], expected.values[c], 2e-5);
}

TEST(Langevin, LongStepsFollowTheMomentEquations) {
  constexpr std::size_t count = 400000;
  const Maxwellian m{1, {1, 0, -1}, 4};
  Random random = seeded();
  Particles start(1);
  add_gaussian(start, count, {2.5, 0, -1}, {2, 4, 5}, random);
  on_each_target([&] {
    LandauMoments equations(shapes.back());
    Modes moments;
    equations.basis().measure(start, m, 1.0 / count, moments);
    Relaxation expected;
    equations.relax(moments, {4, 1, HUGE_VAL, {}, {}}, expected);
    Particles particles = copy_of(start);
    Langevin().scatter(particles, m, 4, random);  // a first-order step would be off by 0.015
    const LowMoments found = measure_low(particles, m, 1.0 / count);
    for (int k = 0; k < 13; ++k) EXPECT_NEAR(found[k], expected.scattered[k], 4 / std::sqrt(count)) << k;
  });
}

// Its steps lower ⟨v²⟩ by 0.007 and ⟨v⁴⟩ by 0.09.
TEST(Langevin, KeepsAMaxwellianAndTakesAnySpeed) {
  constexpr std::size_t count = 600000;
  Random random = seeded();
  Particles particles(1);
  add_gaussian(particles, count, {}, {1, 1, 1}, random);
  Langevin().scatter(particles, {}, 40, random);
  EXPECT_NEAR(signed_sum(particles, [](const Vec3& v) { return dot(v, v); }) / count, 3,
              0.007 + 4 * std::sqrt(6.0 / count));
  EXPECT_NEAR(signed_sum(particles, [](const Vec3& v) { return square(dot(v, v)); }) / count, 15,
              0.09 + 4 * std::sqrt(720.0 / count));

  particles.clear();
  particles.add({0, 0, 0}, {});
  particles.add({0, 1000, 0}, {});
  Langevin().scatter(particles, {}, 1, random);
  EXPECT_LT(std::abs(particles.velocity(0)[0]), 2);
  EXPECT_NEAR(particles.velocity(1)[1], 1000, 0.01);
}

TEST(Binary, ConservesForAnyCountAndAnyPair) {
  const std::vector<std::array<float, 3>> awkward{{1, 2, 3},  {1, 2, 3},     {1, 2, 4},
                                                  {1, 2, -4}, {5, 2, 3},     {1e-25F, 0, 0},
                                                  {0, 0, 0},  {0, 1e-9F, 0}, {0, 0, -1e-12F}};
  on_each_target([&] {
    Random random = seeded();
    for (const Kernel kernel : kernels) {
      const auto check = [&](Particles& particles) {
        const Particles before = copy_of(particles);
        BinaryCollisions{kernel, 0.7, 3}.collide(particles, random);
        ASSERT_EQ(particles.size(), before.size());
        if (signed_sum(before, [](const Vec3& v) { return dot(v, v); }) > 1e-20)
          expect_same_momentum_and_energy(before, particles);
        EXPECT_TRUE(std::isfinite(signed_sum(particles, anisotropy)));
      };
      for (const std::size_t count : {0, 1, 2, 3, 5, 16, 33, 1001}) {
        Particles particles(3);
        add_gaussian(particles, count, {1, 0, 0}, {1, 2, 3}, random);
        check(particles);
      }
      for (std::size_t k = 0; k < awkward.size() * awkward.size(); ++k) {
        Particles pair(1);
        pair.add(awkward[k / awkward.size()], {});
        pair.add(awkward[k % awkward.size()], {});
        check(pair);
      }
    }
  });
}

// One collision in a step of s changes the anisotropy by 0.8 √(A ρ Δt) at random, and the kernels' bias at
// this step is up to 3 %.
TEST(Binary, IsotropiseAtTheFormularysRateForAnyCount) {
  constexpr double strength = 0.02;
  constexpr std::size_t total = 1200000;
  const double expected = -1.5 * isotropisation_rate(2, 0.5) * strength;
  const double noise = 1.2 * std::sqrt(strength / total);
  const auto change = [&](Kernel kernel, std::size_t count) {
    Random random = seeded(static_cast<Count>(count));
    Particles particles(1);
    double sum = 0;
    for (std::size_t done = 0; done < total; done += count) {
      particles.clear();
      add_gaussian(particles, count, {}, {2, 0.5, 0.5}, random);
      sum -= signed_sum(particles, anisotropy);
      BinaryCollisions{kernel, strength, 1}.collide(particles, random);
      sum += signed_sum(particles, anisotropy);
    }
    return sum / total;
  };
  for (const std::size_t count : {2, 3, 5})
    EXPECT_NEAR(change(Kernel::fixed_angle, count), expected, 3 * noise) << count;
  for (const Kernel kernel : kernels)
    EXPECT_NEAR(change(kernel, 1000), expected, 3 * noise + 0.03 * std::abs(expected));
}

TEST(Binary, PartnersDragAsTheMaxwellianDoes) {
  constexpr std::size_t count = 200000;
  constexpr double tau = 0.5;
  Random random = seeded();
  Particles partners(1);
  add_gaussian(partners, count, {}, {1, 1, 1}, random);
  const Particles untouched = copy_of(partners);
  for (const Kernel kernel : kernels) {
    Particles particles(1);
    for (std::size_t i = 0; i < count; ++i) particles.add({2, 0, 0}, {}, true);
    BinaryCollisions{kernel, tau, 128}.scatter(particles, partners, random);
    const double drag = 2 * 2 * maxwellian_diffusion(2).parallel * tau;
    const double noise = std::sqrt(2 * maxwellian_diffusion(2).parallel * tau / count);
    const double lost = 2 + signed_sum(particles, [](const Vec3& v) { return v[0]; }) / count;
    // The drag changes by 1 % on the way, and Takizuka and Abe's bias at this step is about 2.5 %.
    EXPECT_NEAR(lost, drag, 4 * noise + 0.04 * drag);
  }
  EXPECT_EQ(signed_sum(partners, anisotropy), signed_sum(untouched, anisotropy));
}

TEST(Bgk, PicRelaxesAtEachSchemesRateAndConserves) {
  constexpr std::size_t count = 100000;
  const std::array<std::pair<BgkScheme, double>, 3> survivals{{{BgkScheme::exponential, std::exp(-0.5)},
                                                               {BgkScheme::forward_euler, 0.5},
                                                               {BgkScheme::backward_euler, 1 / 1.5}}};
  Random random = seeded();
  Particles before(1);
  add_gaussian(before, count, {}, {2, 0.5, 0.5}, random);
  on_each_target([&] {
    for (const auto& [scheme, survival] : survivals) {
      Particles particles = copy_of(before);
      Bgk(scheme, 0.5).collide(particles, random);
      expect_same_momentum_and_energy(before, particles);
      EXPECT_NEAR(signed_sum(particles, anisotropy) / signed_sum(before, anisotropy), survival,
                  6 / std::sqrt(count));
    }
  });
}

TEST(Bgk, AStiffStepGivesTheSteadyClosure) {
  LowMoments drive{};
  drive[5] = 1;
  LowMoments start{};
  start[5] = 1e-4;
  for (const BgkScheme scheme : {BgkScheme::exponential, BgkScheme::backward_euler}) {
    Relaxation result;
    Bgk(scheme, 1e4).relax(Basis(shapes[0]), start, {}, drive, result);
    EXPECT_NEAR(result.mean[5], 1e-4, 1e-12);
    EXPECT_NEAR(result.end[5], 1e-4, 1e-12);
  }
}

}  // namespace
}  // namespace devia
