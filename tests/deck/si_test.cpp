#include <gmock/gmock.h>

#include <cmath>

#include "deck/si/scales.hpp"
#include "decks.hpp"

namespace devia {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string ramp = R"([units]
system = SI
[grid]
cells = 128
length = 700*µm
boundary = reflecting
[time]
end = 20*ps
[initial]
density = 5e20*cm⁻³
temperature = (0.575 - 0.425*tanh((x - 450*um)/(50*um)))*keV
[ions]
charge = 1
[collisions]
model = landau
)";

Deck ramp_with(const std::vector<std::string>& overrides) { return parse_deck(ramp, "ramp.ini", overrides); }

/// In the deck's units, at x in metres.
double value_of(const Config& config, const Expression& formula, Quantity quantity, double x = 1e-4,
                double t = 0) {
  return formula({x / config.units.length, 0, 0}, t / config.units.of(Quantity::time)) *
         config.units.of(quantity);
}

// The figures of these tests follow from the NRL Plasma Formulary, which gives three digits.
TEST(Si, HasTheFormularysScales) {
  const Config config =
      ramp_with({"initial.temperature=1*keV", "collisions.coulomb_log=10", "field.magnetic_z=2*tesla"})
          .config;
  const Units& units = config.units;
  const double n = config.initial[0].density({}), t = config.initial[0].temperature[0]({});
  EXPECT_TRUE(n > 0.5 && n < 2 && t > 0.5 && t < 2 && config.grid.length[0] > 4 &&
              config.grid.length[0] < 16);
  const double second = 1 / units.of(Quantity::time);
  EXPECT_NEAR(std::sqrt(config.field.strength * n) * second / (5.64e4 * std::sqrt(5e20)), 1, 2e-3);
  EXPECT_NEAR(std::sqrt(t) * units.speed / (4.19e5 * std::sqrt(1e3)), 1, 2e-3);
  const double tau =
      3 * std::sqrt(2 * M_PI) * std::pow(t, 1.5) / (config.collisions.coefficient * n) / second;
  EXPECT_NEAR(tau / (3.44e5 * std::pow(1e3, 1.5) / (5e20 * 10)), 1, 2e-3);
  EXPECT_NEAR(config.field.magnetic[2]({}) * second / (1.76e7 * 2e4), 1, 2e-3);
  EXPECT_FALSE(config.collisions.coulomb_log_ratio);
  EXPECT_EQ(config.time.end / second, 20 * 1e-12);
  EXPECT_THAT(deck::scale_lines(config),
              AllOf(Contains("Debye length: 10.5 nm"), Contains("collision time: 2.18 ps"),
                    Contains("mean free path: 28.9 µm"), Contains("Hall parameter: 0.765")));
}

TEST(Si, TheAutomaticCoulombLogarithmFollowsTheProfiles) {
  const auto logarithm = [](const std::vector<std::string>& overrides, double x) {
    const Config config = ramp_with(overrides).config;
    return value_of(config, *config.collisions.coulomb_log, Quantity::number, x);
  };
  const double root = std::sqrt(5e20);
  EXPECT_NEAR(logarithm({}, 0), 24 - std::log(root / 1000), 1e-6);
  EXPECT_NEAR(logarithm({"ions.charge=10"}, 450e-6), 23 - std::log(root * 10 / std::pow(575, 1.5)), 1e-9);
  EXPECT_EQ(logarithm({"initial.density=1e25/cm^3"}, 700e-6), 2);

  const Config config = ramp_with({}).config, fixed = ramp_with({"collisions.coulomb_log=1"}).config;
  EXPECT_NEAR(value_of(config, *config.collisions.coulomb_log_ratio, Quantity::number, 450e-6) *
                  config.collisions.coefficient / fixed.collisions.coefficient,
              24 - std::log(root / 575), 1e-9);
}

TEST(Si, EnergiesAreRightInAnyKey) {
  const Config config =
      ramp_with({"initial.temperature_x=1.602176634e-16*J",
                 "source.heating=1e20*keV/cm^3/ps*t/ns + 2e20*W/m^3", "field.applied_x=1e9*x/mm"})
          .config;
  EXPECT_NEAR(value_of(config, config.initial[0].temperature[0], Quantity::temperature), 1000, 1e-9);
  EXPECT_NEAR(value_of(config, config.source.heating, Quantity::heating, 0, 1e-11), 1.602176634e20 + 2e20,
              1e8);
  EXPECT_NEAR(value_of(config, config.field.applied[0], Quantity::electric_field), 1e8, 1e-4);
  EXPECT_TRUE(config.field.applied[1].is_zero());
  EXPECT_EQ(parse_deck(config.text, "again.ini").config.text, config.text);
}

TEST(Si, WarnsOfAValueThatIsAbsurdForItsKey) {
  EXPECT_THAT(ramp_with({}).warnings, ElementsAre());
  EXPECT_THAT(
      ramp_with({"grid.length=50", "time.end=20*us", "initial.density=1e19", "initial.temperature=100"})
          .warnings,
      ElementsAre());
  EXPECT_THAT(
      ramp_with({"grid.length=1000", "time.end=1*ms", "initial.density=5/cm^3", "initial.temperature=10"})
          .warnings,
      ElementsAre());
  const std::vector<std::array<const char*, 2>> slips{
      {"initial.density=5", "1/m^3"},
      {"grid.length=700", "metres"},
      {"grid.length=700*um*um", "metres"},
      {"time.end=20", "seconds"},
      {"output.interval=1", "seconds"},
      {"initial.temperature=1.6e-16", "joules"},
      {"initial.temperature=0.5", "Debye"},
      {"initial.temperature=1e3*keV", "relativistic"},
      {"initial.temperature=(2 - tanh((x - 450)/50))*keV", "x is in metres"},
      {"initial.velocity_y=0.5", "m/s"},
      {"field.magnetic_z=1e12", "tesla"},
      {"source.heating=3", "W/m^3"},
      {"ions.charge=1.6e-19", "units of e"},
      {"collisions.coulomb_log=1200", "logarithm"}};
  for (const auto& [setting, advice] : slips) {
    const std::string text = setting;
    EXPECT_THAT(ramp_with({text}).warnings,
                Contains(AllOf(HasSubstr(text.substr(0, text.find('=')) + ": "), HasSubstr(advice))));
  }
}

TEST(Si, RefusesTheKeysOfTheOtherSystem) {
  EXPECT_THAT(refusal(ramp, {"collisions.coefficient=1"}), HasSubstr("coulomb_log takes its place"));
  EXPECT_THAT(refusal(ramp, {"field.strength=1"}), HasSubstr("follows from the density"));
  EXPECT_THAT(refusal(ramp, {"collisions.coulomb_log=5 - x/(100*um)"}), HasSubstr("must be positive"));
  EXPECT_THAT(refusal(ramp, {"initial.temperature=1*MeV"}), HasSubstr("eV keV J"));
  EXPECT_THAT(refusal(ramp, {"initial.density=1e200"}), HasSubstr("beyond any plasma"));
  EXPECT_THAT(refusal(clean_deck, {"collisions.coulomb_log=7"}), HasSubstr("needs units.system = si"));
  EXPECT_THAT(refusal(clean_deck, {"time.end=5*ps"}), HasSubstr("units.system = si"));
}

TEST(Limit, OfAFormulaCountsWhatWasTyped) {
  std::string formula = "1";
  while (formula.size() < 9997) formula += formula.size() < 5000 ? "+x-x" : "*1e9/1e9";
  const Config config = with({"initial.density=" + formula.substr(0, 9993)}).config;
  EXPECT_EQ(config.initial[0].density({2, 0, 0}), 1);
  EXPECT_EQ(parse_deck(config.text, "again.ini").config.text, config.text);
  EXPECT_THAT(refusal(clean_deck, {"initial.density=" + formula}), HasSubstr("limit of 10000"));
}

TEST(Limit, IsToldWithTwoNumbersThatDiffer) {
  EXPECT_THAT(refusal(clean_deck, {"output.interval=5/1000001"}),
              AllOf(HasSubstr("gives 1000001 snapshots"), HasSubstr("limit is 1000000")));
  EXPECT_THAT(refusal(clean_deck, {"time.step=5/1000000001"}), HasSubstr("gives 1000000001 steps"));
}

}  // namespace
}  // namespace devia
