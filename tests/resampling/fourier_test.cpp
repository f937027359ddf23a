#include "devia/resampling/fourier.hpp"

#include <gtest/gtest.h>

#include <functional>
#include <numbers>

#include "resampling/fourier_series.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using Complex = std::complex<double>;
using Probe = std::function<double(const Vec3&)>;

Random stream(int seed) { return {test_seed(seed), 0, 0, Purpose::resampling}; }

/// A drifting, warmer Maxwellian less a unit one, with three particles of the first for two of the second.
Particles deviation(std::size_t count, int seed = 0) {
  Random random = stream(seed);
  Particles particles(2);
  for (std::size_t i = 0; i < count; ++i) {
    const bool negative = i % 5 < 2;
    std::array<float, 3> v{};
    for (int a = 0; a < 3; ++a) {
      v[a] = static_cast<float>(negative ? random.normal() : 0.3 * (a + 1) + 1.2 * random.normal());
    }
    particles.add(v, {random.offset(), random.offset(), 0}, negative);
  }
  return particles;
}

double total(const Particles& particles, const Probe& probe) {
  double sum = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const Vec3 v{particles.velocity(0)[i], particles.velocity(1)[i], particles.velocity(2)[i]};
    sum += particles.negative(i) ? -probe(v) : probe(v);
  }
  return sum;
}

double mass(const Particles& particles) {
  return total(particles, [](const Vec3&) { return 1; });
}

double phase(const Vec3& v, const Index3& k, const VelocityGrid& grid, int nodes) {
  double turns = 0;
  for (int a = 0; a < 3; ++a) turns += k[a] * (v[a] - grid.origin[a]) / (grid.spacing[a] * nodes);
  return 2 * std::numbers::pi * turns;
}

/// Holds a coefficient against the direct sum. The Taylor series leaves out (k·δ)³/6, with |δ| ≤ ½ along each
/// axis, and that has a random phase for each particle.
void expect_direct_sum(const Particles& particles, const FourierSeries& series, const VelocityGrid& grid,
                       const Index3& k) {
  const auto angle = [&](const Vec3& v) { return phase(v, k, grid, series.nodes()); };
  const Complex direct(total(particles, [&](const Vec3& v) { return std::cos(angle(v)); }),
                       total(particles, [&](const Vec3& v) { return -std::sin(angle(v)); }));
  const double reach = std::numbers::pi * (std::abs(k[0]) + std::abs(k[1]) + std::abs(k[2])) / series.nodes();
  const auto count = static_cast<double>(particles.size());
  const double bound = std::pow(reach, 3) / 6 * std::sqrt(count) + std::pow(reach, 4) / 40 * std::abs(direct);
  EXPECT_LE(std::abs(series.coefficient(k) - direct), bound + 1e-7 * count) << testing::PrintToString(k);
}

TEST(FourierSeries, MatchesTheDirectSumToThirdOrder) {
  const Particles particles = deviation(2000);
  for (const int modes : {3, 9, 12, 30}) {
    FourierSeries series(modes);
    const VelocityGrid grid = series.expand(particles);
    Random random = stream(modes);
    for (int trial = 0; trial < 100; ++trial) {
      const int highest = trial % 2 == 0 ? 1 : modes / 2;
      Index3 k{};
      for (int& mode : k) mode = static_cast<int>(random.below(2 * highest + 1)) - highest;
      expect_direct_sum(particles, series, grid, k);
    }
  }
}

TEST(FourierSeries, AddsUpTheBatchesOfACrowdedCell) {
  const Particles particles = deviation(600000);
  FourierSeries series(30);
  expect_direct_sum(particles, series, series.expand(particles), {1, -2, 1});
}

TEST(FourierResampler, KeepsEachModeInTheMeanWithLittleNoise) {
  constexpr int modes = 12;
  constexpr int trials = 100;
  constexpr double gain = 0.7;
  const Particles old = deviation(20000);
  FourierSeries series(modes);
  const VelocityGrid grid = series.expand(old);
  FourierResampler resampler(modes);
  for (const Index3& k : {Index3{1, 0, 0}, Index3{0, -2, 1}, Index3{-1, 1, 3}, Index3{6, 0, -6}}) {
    const Probe wave = [&](const Vec3& v) { return std::cos(phase(v, k, grid, series.nodes()) + 1); };
    const double expected = gain * (series.coefficient(k) * std::polar(1.0, -1.0)).real();
    double sum = 0;
    double squares = 0;
    double count = 0;
    for (int trial = 0; trial < trials; ++trial) {
      Random random = stream(trial);
      Particles fresh(2);
      resampler.resample(old, gain, random, fresh);
      ASSERT_NEAR(mass(fresh), gain * mass(old), 1.01);
      const double error = total(fresh, wave) - expected;
      sum += error;
      squares += square(error);
      count = static_cast<double>(fresh.size());
    }
    const double noise = std::sqrt(squares / trials);
    EXPECT_LT(std::abs(sum / trials), 4 * noise / std::sqrt(trials));
    // Independent draws would leave √(count/2).
    EXPECT_LT(noise, (k[0] == 1 ? 0.2 : 1) * std::sqrt(count / 2));
  }
}

// In units of √N, the noise of v_z, v² and v_x v² is 1.3, 6 and 10 anyway. Resampling moves them by 0.12, 0.4
// and 4.7, so the last is held in the mean of several trials.
TEST(FourierResampler, CancelsPairsKeepsMomentsAndFillsTheCellEvenly) {
  constexpr int trials = 12;
  FourierResampler resampler(30);
  double energy_flux = 0;
  std::array<double, 2> surplus{};
  for (int trial = 0; trial < trials; ++trial) {
    const Particles old = deviation(200000, trial);
    Random random = stream(trials + trial);
    Particles fresh(2);
    resampler.resample(old, 1, random, fresh);
    EXPECT_LT(fresh.size(), 0.65 * old.size());
    const auto change = [&](const Probe& probe) {
      return (total(fresh, probe) - total(old, probe)) / std::sqrt(old.size());
    };
    EXPECT_NEAR(change([](const Vec3& v) { return v[2]; }), 0, 0.6);
    EXPECT_NEAR(change([](const Vec3& v) { return dot(v, v); }), 0, 2);
    energy_flux += change([](const Vec3& v) { return v[0] * dot(v, v); }) / trials;
    for (int a = 0; a < 2; ++a) {
      const auto low = std::count_if(fresh.offset(a), fresh.offset(a) + fresh.size(),
                                     [](float offset) { return std::abs(offset) < 0.25F; });
      surplus[a] += (low - 0.25 * fresh.size()) / std::sqrt(trials * fresh.size());
    }
  }
  EXPECT_NEAR(energy_flux, 0, 6);
  for (const double along_axis : surplus) EXPECT_NEAR(along_axis, 0, 2);
}

TEST(FourierResampler, AppendsAndDoesNotDependOnEarlierCalls) {
  const Particles old = deviation(500);
  FourierResampler used(30);
  Particles both(2);
  Particles alone(2);
  Random random = stream(2);
  used.resample(deviation(3000), 1, random, both);
  const std::size_t first = both.size();
  Random same = random;
  used.resample(old, 1, random, both);
  FourierResampler(30).resample(old, 1, same, alone);
  ASSERT_EQ(both.size(), first + alone.size());
  for (int s = 0; s < 5; ++s) {
    EXPECT_TRUE(std::equal(alone.stream(s), alone.stream(s) + alone.size(), both.stream(s) + first));
  }
}

TEST(FourierResampler, TakesAHandfulOfParticles) {
  Random random = stream(3);
  for (const int modes : {1, 2, 5, 30}) {
    FourierResampler resampler(modes);
    for (std::size_t count = 0; count <= 5; ++count) {
      Particles fresh(2);
      resampler.resample(deviation(count), 1, random, fresh);
      EXPECT_EQ(mass(fresh), mass(deviation(count)));
      EXPECT_TRUE(std::isfinite(total(fresh, [](const Vec3& v) { return dot(v, v); })));
    }
  }
}

TEST(FourierResampler, EqualVelocitiesStayAndCancel) {
  Particles old(1);
  for (int i = 0; i < 7; ++i) old.add({1.5F, 0, -1e-30F}, {0.5F, 0, 0}, i < 5);
  Random random = stream(4);
  Particles fresh(1);
  FourierResampler(30).resample(old, 2, random, fresh);
  ASSERT_EQ(fresh.size(), 6);
  EXPECT_EQ(total(fresh, [](const Vec3& v) { return v == Vec3{1.5, 0, -1e-30F} ? 1 : 0; }), -6);
}

TEST(FourierResampler, RefusesWhatItCannotHold) {
  EXPECT_THROW(FourierResampler(0), std::invalid_argument);
  Particles old = deviation(3);
  Particles fresh(2);
  Random random = stream(5);
  EXPECT_THROW(FourierResampler(4).resample(old, 1e12, random, fresh), std::length_error);
  old.velocity(1)[1] = NAN;
  EXPECT_THROW(FourierResampler(4).resample(old, 1, random, fresh), std::domain_error);
}

}  // namespace
}  // namespace devia
