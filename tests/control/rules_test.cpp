#include "rules.hpp"
#include "control/advice.hpp"
#include "control/fluid_switch.hpp"
#include "control/markers.hpp"
#include "control/method.hpp"
#include "control/partners.hpp"
#include "control/resampling.hpp"

namespace devia::control {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::IsEmpty;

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
