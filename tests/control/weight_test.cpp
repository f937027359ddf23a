#include "control/weight.hpp"
#include "rules.hpp"

namespace devia::control {
namespace {

TEST_F(RulesInACube, CalmCellsAddNothingToTheAim) {
  config.grid.cells = {40, 40, 40};
  EXPECT_EQ(disturbed_share(config, 64000 * 5.0, 64000 * 25.0), 1);
  EXPECT_DOUBLE_EQ(clock.disturbed_share = disturbed_share(config, 4000 * 5.0, 4000 * 25.0), 0.125);
  EXPECT_NEAR(aimed_count(now()) / 64000, 125, 4);
  config.particles.fluid_switch = false;
  EXPECT_EQ(aimed_count(now()) / 64000, 1000);
  config.particles.fluid_switch = true;
  config.particles.per_cell = 30;
  EXPECT_EQ(aimed_count(now()) / 64000, 30);
  config.particles.per_cell = 1000;
  config.grid.cells = {8, 8, 8};
  EXPECT_EQ(aimed_count(now()) / 512, 1000);
}

TEST_F(RulesInACube, TheDisturbedShareRisesAtOnceAndFallsSlowly) {
  hold(10240);
  census.squared_counts = 102400;
  EXPECT_DOUBLE_EQ(recent_share(now(), dt), 1 - 0.5 / 8);
  clock.disturbed_share = 0.1;
  EXPECT_DOUBLE_EQ(recent_share(now(), dt), 0.5);
}

TEST_F(Rules, TheFirstWeightMeetsTheAimAndStaysAboveRoundOff) {
  EXPECT_DOUBLE_EQ(first_weight(now(), 2), 2e-4);
  EXPECT_DOUBLE_EQ(first_weight(now(), 0), 1e-15);
  census.coming_shear = 0.255;
  EXPECT_DOUBLE_EQ(first_weight(now(), 0), 1e-6);
  config.particles.weight = 3;
  EXPECT_EQ(first_weight(now(), 2), 3);
}

TEST_F(Rules, TheAimFallsWhereParticlesDoNotOutliveAStep) {
  for (const auto& [rate, aim] : {std::pair{10.0, 10000.0}, {400, 1000}, {1e9, 100}}) {
    collisions.absorption_rate = rate;
    EXPECT_NEAR(aimed_count(now()), aim, 1e-9);
  }
}

TEST_F(Rules, TheWeightFollowsTheCount) {
  hold(11000);
  EXPECT_EQ(gain(), 1);
  EXPECT_DOUBLE_EQ(gain(Occasion::redrawn), 1 / 1.1);
  hold(15000);
  EXPECT_DOUBLE_EQ(gain(), 1 / 1.5);
  EXPECT_EQ(gain(Occasion::recovering), 1);
  hold(40000);
  EXPECT_DOUBLE_EQ(gain(Occasion::recovering), 0.3);
  hold(8000);
  EXPECT_DOUBLE_EQ(gain(), 1.25);
  hold(1000);
  EXPECT_EQ(gain(), 2);
  clock.time = 1;  // the sources are still building up
  EXPECT_EQ(gain(), 1);
  config.particles.weight = clock.weight;
  hold(40000);
  EXPECT_EQ(gain(), 1);
}

TEST_F(Rules, TheWeightFadesInPlaceOfAbsorptionWhileTheCountIsShort) {
  const auto fading = [&] { return reweigh(now(), Occasion::other, dt, dt).fading; };
  hold(8000);
  EXPECT_EQ(fading(), 1);
  collisions.absorption_rate = 0.5;
  EXPECT_DOUBLE_EQ(fading(), 1.05);
  EXPECT_EQ(gain(), 1);
  hold(9900);
  EXPECT_DOUBLE_EQ(fading(), 1 / 0.99);
  hold(11000);
  EXPECT_EQ(fading(), 1);
  hold(8000);
  clock.time = 1;
  EXPECT_EQ(fading(), 1);
}

TEST_F(Rules, NoiseNeverRaisesTheWeight) {
  for (const Count count : {15000, 40000, 4000000}) {
    hold(count);
    for (const Count power : {20, 69, 149}) {
      census.closure_power = power * count;
      EXPECT_EQ(gain(), 1);
      EXPECT_EQ(gain(Occasion::redrawn), 1);
      EXPECT_EQ(held_up_by_noise(now()), power < 70);
      EXPECT_EQ(resampling_trigger(now(), dt) == Trigger::noisy, power < 70);
    }
  }
}

TEST_F(Rules, TheWeightRisesAsFarAsTheSignalAccountsForTheCount) {
  hold(40000);
  census.closure_power = Count{50} * 40000 + Count{10} * 1000 * 1000;  // 1,000 particles' worth in each cell
  EXPECT_DOUBLE_EQ(signal_count(now()), 30000);
  EXPECT_DOUBLE_EQ(gain(), 1.0 / 3);
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::faded);
  EXPECT_EQ(occasion_of(now(), Trigger::faded), Occasion::redrawn);
  config.particles.weight = clock.weight;
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::none);
}

}  // namespace
}  // namespace devia::control
