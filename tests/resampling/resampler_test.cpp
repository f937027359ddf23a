#include "devia/resampling/resampler.hpp"

#include "devia/resampling/renewal.hpp"
#include "samples.hpp"

namespace devia {
namespace {

constexpr std::size_t count = 20000;

Box line() {
  Box box;
  box.cells[0] = 8;
  return box;
}

/// Two Gaussians of opposite sign that nearly cancel.
Particles smooth(Random& random) {
  Particles particles(1);
  add_gaussian(particles, count, {}, {1.2, 0.9, 0.9}, random);
  add_gaussian(particles, count, {}, {1, 1, 1}, random, true);
  return particles;
}

/// The same with a cold beam, as a bump on the tail makes.
Particles with_beam(Random& random) {
  Particles particles = smooth(random);
  add_gaussian(particles, count / 10, {2.5, 0, 0}, {0.002, 0.002, 0.002}, random);
  return particles;
}

double in_beam(const Vec3& v) { return square(v[0] - 2.5) + square(v[1]) + square(v[2]) < 0.04 ? 1 : 0; }

TEST(Resampler, EachBasisLowersTheCountAndKeepsTheMoments) {
  const Sampler sampler;
  for (const auto basis : {ResamplingBasis::automatic, ResamplingBasis::burnett, ResamplingBasis::fourier}) {
    for (const double gain : {0.5, 1.0, 2.0}) {
      Random random = seeded();
      Particles particles = smooth(random);
      const LowMoments before = measure_low(particles, {}, 1);
      Resampler resampler({.basis = basis, .modes = 16, .sync_interval = {}}, line(), sampler);
      EXPECT_TRUE(resampler.resample(particles, {.frame = {}, .gain = gain}, random));
      EXPECT_LT(particles.size(), 0.5 * gain * 2 * count);
      double variance =
          0;  // each fresh particle adds the square of a mode, of which the heat flux has the largest
      for (std::size_t i = 0; i < particles.size(); ++i) {
        const Vec3 c{particles.velocity(0)[i], particles.velocity(1)[i], particles.velocity(2)[i]};
        variance += (1 + dot(c, c) * square(dot(c, c) - 5) / 30) / square(gain);
      }
      const LowMoments after = measure_low(particles, {}, 1 / gain);
      for (int k = 0; k < 13; ++k) EXPECT_NEAR(after[k], before[k], 3.5 * std::sqrt(variance)) << k;
    }
  }
}

TEST(Resampler, AutoKeepsAColdBeamAndStillLowersTheCount) {
  const Sampler sampler;
  Random random = seeded();
  Particles particles = with_beam(random);
  const double beam = signed_sum(particles, in_beam);
  EXPECT_TRUE(Resampler({}, line(), sampler).resample(particles, {}, random));
  EXPECT_NEAR(signed_sum(particles, in_beam), beam, 0.02 * beam);
  EXPECT_LT(particles.size(), count);
}

TEST(Resampler, ANamedBasisSaysWhenItErasesTheBeam) {
  const Sampler sampler;
  for (const auto basis : {ResamplingBasis::burnett, ResamplingBasis::fourier}) {
    Random random = seeded();
    Particles particles = with_beam(random);
    EXPECT_FALSE(Resampler({.basis = basis, .modes = 16, .sync_interval = {}}, line(), sampler)
                     .resample(particles, {}, random));
  }
}

TEST(Resampler, TakesAFewParticlesOfOneSign) {
  const Sampler sampler;
  for (const auto basis : {ResamplingBasis::automatic, ResamplingBasis::burnett, ResamplingBasis::fourier}) {
    Resampler resampler({.basis = basis, .modes = 8, .sync_interval = {}}, line(), sampler);
    for (const std::size_t few : {0, 1, 2, 3, 5}) {
      Random random = seeded();
      Particles particles(1);
      add_gaussian(particles, few, {}, {1, 1, 1}, random, true);
      resampler.resample(particles, {}, random);
      EXPECT_LE(particles.size(), few);
      EXPECT_TRUE(std::isfinite(signed_sum(particles, [](const Vec3& v) { return dot(v, v); })));
    }
  }
}

TEST(PairCanceller, KeepsTheMassAndFineStructure) {
  const auto ripple = [](const Vec3& v) { return std::cos(8 * v[0]); };
  Random random = seeded();
  Particles particles(1);
  add_gaussian(particles, 2 * count, {}, {1, 1, 1}, random);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    if (2 * random.uniform() > 1 + 0.5 * ripple({particles.velocity(0)[i], 0, 0}))
      particles.offset(0)[i] *= -1;
  }
  const double mass = measure_low(particles, {}, 1)[0];
  const double before = signed_sum(particles, ripple);
  PairCanceller({true, false, false}).cancel(particles, {}, 1e-6, random);
  EXPECT_LT(particles.size(), count);
  EXPECT_EQ(measure_low(particles, {}, 1)[0], mass);
  EXPECT_NEAR(signed_sum(particles, ripple), before, 0.03 * before);  // bins of 0.06 cost (8 · 0.06)²/12
}

TEST(PairCanceller, KeepsAColdPopulationApartFromTheMaxwellian) {
  const auto across = [](const Vec3& v) { return square(v[1]) + square(v[2]); };
  Random random = seeded();
  Particles particles(1);
  add_gaussian(particles, 2000, {}, {1, 0.1, 0.1}, random);
  add_gaussian(particles, 2000, {}, {1, 1, 1}, random, true);
  const double before = signed_sum(particles, across);
  PairCanceller({true, false, false}).cancel(particles, {}, 1.0 / 2000, random);
  const double pairs = static_cast<double>(4000 - particles.size()) / 2;
  EXPECT_GT(pairs, 300);
  // A cancelled pair's c⊥² differ by less than the mean square distance in a bin of 0.7 by 0.7.
  EXPECT_NEAR(signed_sum(particles, across), before, pairs * 2 * square(0.7) / 3);
}

TEST(Renewal, CoarseParticlesSampleTheWholeOfF) {
  // f is two beams: f_d is the beams, less their Maxwellian.
  const Maxwellian m{1, {}, 1};
  Random random = seeded();
  Particles deviation(1);
  add_gaussian(deviation, 2 * count, {1.2, 0, 0}, {0.52, 0.52, 0.52}, random);
  add_gaussian(deviation, 2 * count, {-1.2, 0, 0}, {0.52, 0.52, 0.52}, random);
  add_gaussian(deviation, 4 * count, {}, {1, 1, 1}, random, true);
  Particles coarse(1);
  renew_coarse(m, deviation, 0.25 / count, count, random, coarse);
  ASSERT_NEAR(coarse.size(), count, 1);
  EXPECT_NEAR(maxwellian_of(coarse, 1).temperature, 1, 1e-5);
  // The outermost boxes are wide, and cost a few per cent.
  EXPECT_NEAR(closure_of(measure_low(coarse, m, 1.0 / count), 1).stress(0, 0), 0.96, 0.06);
}

}  // namespace
}  // namespace devia
