#include "devia/scheme/simulation.hpp"

#include <gmock/gmock.h>

#include "devia/core/error.hpp"
#include "devia/deck/deck.hpp"
#include "samples.hpp"

namespace devia {
namespace {

using Overrides = std::vector<std::string>;

Config wave(const Overrides& overrides) {
  return parse_deck(
             "[grid]\ncells = 13\nlength = 2*pi\n[time]\nend = 1\n[initial]\ndensity = 1 + 0.2*cos(x)\n"
             "[collisions]\nmodel = landau\ncoefficient = 20\n[particles]\nper_cell = 300\n",
             "wave.ini", overrides)
      .config;
}

const std::vector<Overrides> variants{
    {},
    {"collisions.kernel=takizuka-abe", "particles.coarse_ratio=1", "resampling.basis=fourier",
     "resampling.modes=8"},
    {"collisions.model=bgk", "collisions.frequency=2", "grid.boundary=reflecting"},
    {"collisions.model=none", "initial.temperature_x=1.5"},
    {"initial.beam.density=0.3", "initial.beam.velocity_x=3", "initial.beam.temperature=0.3"},
    {"run.method=pic"},
    {"run.method=pic", "collisions.model=bgk", "collisions.frequency=2", "grid.cells=5,4",
     "grid.length=2*pi,3", "grid.boundary=periodic,reflecting"},
    {"grid.cells=5,3,4", "grid.length=2*pi,4,4", "initial.velocity_y=0.2*sin(pi*z/2)",
     "particles.per_cell=50"},
    {"grid.cells=24", "initial.density=1 + 0.3*exp(-8*(x - 1.6)^2)", "field.strength=0",
     "particles.per_cell=1000"}};

TEST(ParallelSimulation, GivesTheBitsOfOneRankAndConserves) {
  for (const Overrides& overrides : variants) {
    SCOPED_TRACE(testing::PrintToString(overrides));
    const Config config = wave(overrides);
    Simulation split(config, MPI_COMM_WORLD);
    Simulation whole(config, MPI_COMM_SELF);
    const Totals start = split.totals();
    for (const double time : {0.3, 1.0}) {
      split.advance_to(time);
      whole.advance_to(time);
    }
    const Observables ours = split.observe();
    const Observables theirs = whole.observe();
    for (const auto field : {&Observables::density, &Observables::temperature, &Observables::velocity,
                             &Observables::electric_field, &Observables::heat_flux, &Observables::stress}) {
      for (const Cell& cell : split.grid().cells()) {
        EXPECT_EQ((ours.*field)[0][cell.at], (theirs.*field)[0][whole.grid().cells()[cell.number].at]);
      }
    }
    const Totals& end = split.totals();
    EXPECT_GT(end.positive, 0);
    EXPECT_EQ(end.negative, whole.totals().negative);
    EXPECT_EQ(end.coarse, whole.totals().coarse);
    EXPECT_NEAR(end.mass, start.mass, 1e-14 * start.mass);
    const double tolerance = config.run.method == Method::hdp ? 1e-14 : 3e-3;
    EXPECT_NEAR(end.kinetic_energy + end.field_energy, start.kinetic_energy + start.field_energy,
                tolerance * start.kinetic_energy);
  }
}

TEST(ParallelSimulation, AnEquilibriumStaysEmpty) {
  for (const char* density : {"initial.density=2", "initial.density=1 + 1e-15*sin(1000*x)"}) {
    Simulation simulation(wave({density, "initial.velocity_x=0.3"}));
    simulation.advance_to(5);
    EXPECT_LT(simulation.totals().positive + simulation.totals().negative, 13 * 300);
    EXPECT_LT(simulation.totals().field_energy, 1e-26);
  }
}

TEST(ParallelSimulation, ABadStateStopsAllRanksWithItsStepAndCell) {
  // A few particles, each far heavier than a cell, swamp the fluid with their heat flux.
  Simulation simulation(wave({"collisions.model=none", "particles.weight=3", "initial.temperature_x=30"}));
  EXPECT_THAT([&] { simulation.advance_to(50); },
              testing::ThrowsMessage<RunError>(testing::ContainsRegex("step [0-9]+ .*cell \\([0-9]+\\)")));
}

TEST(Simulation, SuggestsPicFarFromAMaxwellian) {
  const auto warnings = [](const Overrides& overrides) {
    Simulation simulation(wave(overrides), MPI_COMM_SELF);
    simulation.advance_to(0.5);
    return simulation.take_warnings();
  };
  EXPECT_THAT(warnings({}), testing::IsEmpty());
  EXPECT_THAT(warnings({"initial.beam.velocity_x=6"}),
              testing::ElementsAre(testing::HasSubstr("run.method = pic")));
}

TEST(Simulation, RefusesAnUnstableStepByName) {
  EXPECT_THAT([] { forecast(wave({"time.step=0.5"}), MPI_COMM_SELF); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("time.step")));
  EXPECT_EQ(forecast(wave({"time.step=0.04"}), MPI_COMM_SELF).step, 0.04);
}

}  // namespace
}  // namespace devia
