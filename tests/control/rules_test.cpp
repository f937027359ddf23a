#include <gmock/gmock.h>

#include "control/advice.hpp"
#include "control/collision_span.hpp"
#include "control/fluid_switch.hpp"
#include "control/markers.hpp"
#include "control/method.hpp"
#include "control/partners.hpp"
#include "control/resampling.hpp"
#include "control/time_step.hpp"
#include "devia/core/error.hpp"
#include "samples.hpp"

namespace devia::control {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::IsEmpty;

/// Ten cells of unit mass, long after the start, on their aim of 1,000 particles each. The natural step is
/// 0.1.
class Rules : public testing::Test {
 protected:
  Rules() {
    config.run.method = Method::hdp;
    config.grid.cells[0] = 10;
    config.grid.length[0] = 10;
    config.initial.resize(1);
    config.particles.per_cell = 1000;
    census.peaks.transport_rate = 8.5;
    census.peaks.signed_share = 0.01;
    clock.time = 100;
    clock.dt = dt;
    clock.mean_density = 1;
    clock.weight = 1e-5;
    clock.since_resampling = 11;
    hold(10000);
  }

  /// A count that has been steady, and that a signal keeps up.
  void hold(Count count) {
    census.totals.positive = clock.resampled_count = count;
    clock.recent_count = static_cast<double>(count);
    census.closure_power = count * count / 10;
  }
  Situation now() const { return {config, collisions, census, clock}; }
  double gain(Occasion occasion = Occasion::other) const { return reweigh(now(), occasion, dt, dt).gain; }

  static constexpr double dt = 0.1;
  Config config;
  CollisionTraits collisions{.smooths = true, .takes_partners = true};
  Census census;
  Clock clock;
};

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

/// The same on 16³ cells.
class RulesInACube : public Rules {
 protected:
  RulesInACube() {
    config.grid.dimensions = 3;
    config.grid.cells = {16, 16, 16};
    config.grid.length = {16, 16, 16};
  }

  /// Of equal steps that end on a target, in steps.
  std::vector<double> spans(int steps, double step = dt) {
    std::vector<double> result;
    while (steps-- > 0) {
      const double span = collision_span(now(), {step, steps == 0, 1.0 * steps});
      clock.collision_lead += span - step;
      result.push_back(std::round(1e6 * span / step) / 1e6);
    }
    return result;
  }
};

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

TEST_F(Rules, OnlyAWeakWaveThatIsAbsorbedMayLoseItsFineStructure) {
  collisions = {.absorption_rate = 0.5};
  clock.streaming_rate = 2;
  EXPECT_DOUBLE_EQ(harmless_mixing(now(), dt), 2.2);
  for (double* spoiler : {&census.peaks.signed_share, &census.peaks.gyro_frequency, &clock.streaming_rate}) {
    const double before = std::exchange(*spoiler, 5);
    EXPECT_EQ(harmless_mixing(now(), dt), 0);
    *spoiler = before;
  }
  census.totals.positive = 14000;
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::crowded);
  clock.streaming_rate = 0.4;
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::none);
  config.initial.resize(2);
  EXPECT_EQ(harmless_mixing(now(), dt), 0);
}

TEST_F(Rules, APlasmaIsCalmWithoutBeamsIonsOrALargeDeparture) {
  EXPECT_TRUE(is_calm(now()));
  census.peaks.departure = 0.6;
  EXPECT_FALSE(is_calm(now()));
  census.peaks.departure = 0;
  config.ions.charge = Expression("1");
  EXPECT_FALSE(is_calm(now()));
  config.ions.charge.reset();
  config.initial.resize(2);
  EXPECT_FALSE(is_calm(now()));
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

TEST_F(Rules, ResamplingWaitsForSmoothingOrForACrowd) {
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::none);
  census.totals.positive = 14000;
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::crowded);
  census.peaks.collision_rate = 2;
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::none);
  collisions.smooths = false;
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::crowded);
  clock.since_resampling = 9;
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::none);
  census.peaks.smoothing = 5;
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::smoothed);
}

TEST_F(Rules, CellsTakePartByTheirNeed) {
  EXPECT_EQ(resampling_chance(now(), Trigger::none, 9, 1), 0);
  EXPECT_EQ(resampling_chance(now(), Trigger::crowded, 0, 0), 1);
  EXPECT_EQ(resampling_chance(now(), Trigger::smoothed, 2.1, 0), 1);
  EXPECT_DOUBLE_EQ(resampling_chance(now(), Trigger::smoothed, 1.9, 0), 0.55);
  clock.coarse_weight = 0.01;
  EXPECT_EQ(resampling_chance(now(), Trigger::short_of_partners, 0, 0.0091), 1);
  EXPECT_EQ(resampling_chance(now(), Trigger::short_of_partners, 0, 0.0089), 0);
}

TEST_F(Rules, TheKernelTakesPartnersFarFromAMaxwellian) {
  census.peaks.departure = 0.4;
  EXPECT_FALSE(needs_partners(now()));
  clock.coarse_weight = 0.01;
  EXPECT_TRUE(needs_partners(now()));
  clock.coarse_weight = 0;
  census.peaks.departure = 0.6;
  EXPECT_TRUE(needs_partners(now()));
  config.collisions.kernel = Kernel::langevin;
  EXPECT_FALSE(needs_partners(now()));
  census.peaks.departure = 0;
  config.collisions.kernel = Kernel::nanbu;
  EXPECT_TRUE(needs_partners(now()));
  collisions.takes_partners = false;
  EXPECT_FALSE(needs_partners(now()));
}

TEST_F(Rules, PartnersAreRenewedWhenOldOrShort) {
  EXPECT_TRUE(renewal_is_due(now(), dt));
  clock.coarse_weight = partner_weight(now());
  EXPECT_DOUBLE_EQ(clock.coarse_weight, 0.01 / 1.1);
  EXPECT_FALSE(renewal_is_due(now(), dt));
  EXPECT_FALSE(short_of_partners(now()));
  EXPECT_TRUE(lacks_margin(now(), 0.0105));
  census.peaks.signed_share = 0.012;
  EXPECT_TRUE(short_of_partners(now()));
  EXPECT_EQ(resampling_trigger(now(), dt), Trigger::short_of_partners);
  census.peaks.signed_share = 100;  // one crowded cell does not make partners boundless
  EXPECT_DOUBLE_EQ(partner_weight(now()), 1 / (864 * 1.1));
  clock.since_renewal = 1;
  EXPECT_TRUE(renewal_is_due(now(), dt));
}

TEST_F(Rules, TheMethodFollowsTheRegime) {
  const auto method = [](const Regime& regime) { return choose_method(regime).method; };
  EXPECT_EQ(method({.streaming_rate = 1}), Method::markers);
  EXPECT_EQ(method({.streaming_rate = 1, .debye_lengths = 20}), Method::hdp);
  EXPECT_EQ(method({.streaming_rate = 1, .mach = 100, .debye_lengths = 20}), Method::markers);
  EXPECT_EQ(method({.streaming_rate = 1, .contrast = 100}), Method::markers);
  EXPECT_EQ(method({.decay_rate = 0.01, .streaming_rate = 1, .contrast = 100}), Method::pic);
  Regime regime{.decay_rate = 0.3, .smooths = true, .streaming_rate = 1};
  EXPECT_EQ(method(regime), Method::hdp);
  regime.stirring = 0.3;
  EXPECT_EQ(method(regime), Method::markers);
  regime.decay_rate = 1;
  EXPECT_EQ(method(regime), Method::hdp);
  regime.shape = 1;
  EXPECT_EQ(method(regime), Method::markers);
  EXPECT_EQ(method({.decay_rate = 10, .streaming_rate = 1, .mach = 15}), Method::pic);
  EXPECT_EQ(choose_for_heat_flow(1).method, Method::harmonics);
  EXPECT_EQ(choose_for_heat_flow(100).method, Method::hdp);
}

TEST_F(Rules, TheMethodChangesWhenThePlasmaLeavesItsRegime) {
  const auto next = [&] { return change_of_method(now()).value_or(Choice{clock.method, ""}).method; };
  EXPECT_EQ(next(), Method::hdp);
  clock.weight = 2e-3;
  EXPECT_EQ(next(), Method::pic);
  clock.method = Method::markers;
  clock.streaming_rate = census.peaks.collision_rate = 1;
  EXPECT_EQ(next(), Method::markers);
  clock.collisions = 5;
  EXPECT_EQ(next(), Method::hdp);
  census.peaks.departure = 0.5;
  EXPECT_EQ(next(), Method::markers);
  clock.uncovered = 0.05;
  EXPECT_EQ(next(), Method::pic);
}

TEST_F(Rules, MarkersCollideWhenThatMattersAndKeepABackgroundThatServes) {
  EXPECT_EQ(time_to_collide(now(), dt), 0);
  census.peaks.collision_rate = 1;
  EXPECT_EQ(time_to_collide(now(), dt), dt);
  census.peaks.collision_rate = 1e-3;
  EXPECT_EQ(time_to_collide(now(), dt), 0);
  clock.since_renewal = 3 * dt;
  EXPECT_DOUBLE_EQ(time_to_collide(now(), dt), 4 * dt);
  EXPECT_EQ(hole_in(0.9, 100), 0);
  EXPECT_NEAR(hole_in(0.9, 1000000), 0.1, 0.01);
  EXPECT_TRUE(background_serves({0.01, 0.01, 1, 2}));
  EXPECT_FALSE(background_serves({0.1, 0.01, 1, 2}));
  EXPECT_FALSE(background_serves({0.01, 0.01, 3, 2}));
}

TEST_F(Rules, OnlyCellsWithLittleSignalOrNoFreePathAreSwitched) {
  const auto rule = [&] { return SwitchRule(now(), dt); };
  census.peaks.signed_count = 300;
  EXPECT_TRUE(rule().may_switch(50));
  EXPECT_FALSE(rule().may_switch(150));
  EXPECT_EQ(rule().standing_of({.count = 50, .drive = 5}), Standing::quiet);
  EXPECT_EQ(rule().standing_of({.count = 50, .drive = 500}), Standing::kinetic);
  EXPECT_EQ(rule().standing_of({.count = 50, .plain = false}), Standing::kinetic);
  EXPECT_EQ(rule().standing_of({.plain = false}), Standing::quiet);
  EXPECT_EQ(rule().standing_of({.count = 5000, .lives = 100}), Standing::fluid);
  census.peaks.signed_count = 1e5;
  EXPECT_FALSE(rule().may_switch(200));
  clock.coarse_weight = 1;
  EXPECT_FALSE(rule().may_switch(0));
}

TEST_F(Rules, AdviceNamesWhatIsAmiss) {
  EXPECT_THAT(advise(now(), census.totals), IsEmpty());
  clock.weight = 8e-4;
  EXPECT_THAT(advise(now(), census.totals), ElementsAre(Field(&Advice::topic, "method")));
  config.run.method = Method::pic;
  EXPECT_THAT(advise(now(), census.totals), IsEmpty());
  census.peaks.collision_rate = 30;
  EXPECT_THAT(advise(now(), census.totals),
              ElementsAre(Field(&Advice::text, testing::HasSubstr("viscosity"))));
}

}  // namespace
}  // namespace devia::control
