#include "control/time_step.hpp"
#include "devia/core/error.hpp"
#include "rules.hpp"
#include "samples.hpp"

namespace devia::control {
namespace {

using testing::ElementsAre;

TEST_F(Rules, TheStepIsTheLeastThatIsAccurate) {
  EXPECT_DOUBLE_EQ(longest_step(now()), 0.1);
  census.limits.keep_accurate(0.08);
  EXPECT_DOUBLE_EQ(longest_step(now()), 0.08);
  census.limits.prefer(0.05);
  EXPECT_DOUBLE_EQ(longest_step(now()), 0.05);
  census.limits.prefer(1e-9);
  EXPECT_DOUBLE_EQ(longest_step(now()), 0.01);
}

TEST_F(Rules, AGivenStepIsShortenedOnlyWhereItIsUnstable) {
  config.time.step = 0.15;
  EXPECT_EQ(longest_step(now()), 0.15);
  EXPECT_NO_THROW(check_step(now()));
  config.time.step = 0.2;
  EXPECT_DOUBLE_EQ(longest_step(now()), 1.38 / 8.5);
  EXPECT_THROW(check_step(now()), InputError);
  config.run.method = Method::pic;
  EXPECT_EQ(longest_step(now()), 0.2);
  census.limits.keep_stable(0.12, "a term");
  EXPECT_THAT([&] { check_step(now()); }, testing::ThrowsMessage<InputError>(testing::HasSubstr("a term")));
}

TEST_F(Rules, AShorterStepBringsNoMoreUpkeep) {
  EXPECT_DOUBLE_EQ(natural_step(now(), 0.01), 0.1);
  EXPECT_EQ(natural_step(now(), 0.15), 0.15);
}

TEST_F(Rules, AStrideKeepsItsLengthWhileThatIsCheap) {
  EXPECT_EQ(next_stride(clock, 102, 0.106).dt, dt);
  EXPECT_EQ(next_stride(clock, 102, 0.125).dt, 0.125);
}

TEST_F(Rules, StridesEndOnTheTargetAndKeepToTheLimit) {
  Random random = seeded();
  for (int trial = 0; trial < 1000; ++trial) {
    const double target = clock.time + (trial % 2 == 0 ? 0.25 : random.uniform());
    for (bool arrived = false; !arrived;) {
      const double longest = 0.05 + 0.02 * random.uniform();
      const Stride stride = next_stride(clock, target, longest);
      ASSERT_GT(stride.dt, 0);
      ASSERT_LE(stride.dt, longest * (1 + 2e-6));
      clock.dt = stride.dt;
      clock.time += stride.dt;
      arrived = stride.arrives;
    }
    ASSERT_NEAR(clock.time, target, 1e-7);
    clock.time = target;
  }
}

TEST_F(RulesInACube, TheMiddleOneOfThreeStepsCollidesForAll) {
  EXPECT_THAT(spans(8), ElementsAre(0, 3, 0, 0, 3, 0, 1, 1));
  EXPECT_THAT(spans(3, dt / 50), ElementsAre(0, 3, 0));
}

TEST_F(RulesInACube, EachStepCollidesWhereThreeAreTooLongOrTheFluidFeelsIt) {
  const auto expect_single = [&](auto& setting, auto value) {
    const auto before = std::exchange(setting, value);
    EXPECT_THAT(spans(3), ElementsAre(1, 1, 1));
    setting = before;
  };
  expect_single(config.grid.dimensions, 2);
  expect_single(config.grid.cells[0], 40);
  expect_single(census.peaks.collision_rate, 1.7);
  expect_single(census.limits.accurate, 0.14);
  expect_single(census.limits.preferred, 0.29);
  expect_single(census.peaks.gyro_frequency, 0.1);
  expect_single(config.ions.charge, Expression("1"));
  expect_single(clock.coarse_weight, 1.0);
  expect_single(config.collisions.bgk_scheme, BgkScheme::forward_euler);
  EXPECT_THAT(spans(3, 1.5 * dt), ElementsAre(1, 1, 1));
}

TEST_F(RulesInACube, CollisionsKeepUpWithTheClockWhateverTheSteps) {
  Random random = seeded();
  for (int trial = 0; trial < 1000; ++trial) {
    const double target = clock.time + random.uniform();
    for (bool arrived = false; !arrived;) {
      const Stride stride = next_stride(clock, target, 0.09 + 0.01 * random.uniform());
      const double span = collision_span(now(), stride);
      ASSERT_GE(span, 0);
      ASSERT_LE(span, 3.5 * dt);
      clock.collision_lead += span - stride.dt;
      clock.time += clock.dt = stride.dt;
      arrived = stride.arrives;
    }
    ASSERT_NEAR(clock.collision_lead, 0, dt / 2);
  }
}

}  // namespace
}  // namespace devia::control
