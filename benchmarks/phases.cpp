// The time of a particle-step, by phase and for every method, beside the machine's limit. Output is left out.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "devia/core/parallel.hpp"
#include "devia/deck/deck.hpp"
#include "devia/scheme/simulation.hpp"
#include "machine/limits.hpp"
#include "run/own_allocator.hpp"

namespace devia {
namespace {

/// A rough count of what a phase must do in a step. An operation in float64 counts twice.
struct Work {
  double operations;
  double bytes = 0;  ///< from main memory and back, where the case is too large for the cache
  bool by_cell = false;
};

struct Case {
  const char* name;
  std::vector<std::string> overrides;
  std::map<Phase, Work> work;
};

constexpr const char* deck =
    "[grid]\ncells = 64\nlength = 4*pi\n[time]\nend = 5\n[initial]\ndensity = 1 + 0.1*sin(x)\n"
    "[collisions]\nmodel = landau\ncoefficient = 10\n";

std::vector<std::string> in_a_cube(std::vector<std::string> overrides) {
  overrides.insert(overrides.end(),
                   {"grid.cells=32,32,32", "grid.length=2*pi*sqrt(3),2*pi*sqrt(3),2*pi*sqrt(3)",
                    "initial.density=1 + 0.1*sin((x + y + z)/sqrt(3))"});
  return overrides;
}

std::vector<Case> cases() {
  using enum Phase;
  const auto each_cell = [](double operations, double bytes = 0) { return Work{operations, bytes, true}; };
  const auto on_a_line = [&](std::map<Phase, Work> work) {
    work.insert({{field, each_cell(300)}, {push, {8}}, {migration, {20}}, {census, each_cell(150)}});
    return work;
  };
  return {
      {"hdp 1D",
       {"run.method=hdp"},
       on_a_line({{fluid, each_cell(2800)},
                  {moments, {150}},
                  {collisions, {75}},
                  {sampling, {30}},
                  {resampling, {70}}})},
      {"hdp BGK",
       {"run.method=hdp", "collisions.model=bgk", "collisions.frequency=1"},
       on_a_line({{fluid, each_cell(2800)},
                  {moments, {50}},
                  {collisions, {20}},
                  {sampling, {10}},
                  {resampling, {40}}})},
      {"pic 1D", {"run.method=pic"}, on_a_line({{moments, {10}}, {collisions, {90}}})},
      {"markers 1D",
       {"run.method=markers", "collisions.model=none"},
       {{field, each_cell(300)}, {moments, {40}}, {push, {80}}, {migration, {25}}, {census, each_cell(150)}}},
      {"hdp 3D",
       in_a_cube({"run.method=hdp", "particles.per_cell=100"}),
       {{fluid, each_cell(6000, 900)},
        {field, each_cell(500, 50)},
        {moments, {35}},
        {collisions, {55}},
        {sampling, {25}},
        {push, {24, 24}},
        {migration, {45, 7}},
        {resampling, {20, 2}},
        {census, each_cell(250, 90)}}},
      {"pic 3D",
       in_a_cube({"run.method=pic", "particles.per_cell=100"}),
       {{field, each_cell(500, 200)},
        {moments, {22}},
        {collisions, {50}},
        {push, {32, 24}},
        {migration, {45, 7}},
        {census, each_cell(150, 40)}}},
      {"harmonics 3D",
       in_a_cube({"run.method=harmonics", "field.model=ambipolar", "ions.charge=4", "time.end=0.5",
                  "initial.temperature=1 + 0.3*sin((x + y + z)/sqrt(3))"}),
       {{fluid, each_cell(2000, 500)},
        {moments, {10}},
        {collisions, {300, 8}},
        {migration, {0, 3}},
        {census, each_cell(150, 40)}}}};
}

/// Calls cell(phase) for each column, and adds their sum.
template <class Cell>
void print_row(const std::string& head, Cell cell) {
  fmt::print("{:<22}", head);
  double total = 0;
  for (auto phase = static_cast<int>(Phase::fluid); phase <= static_cast<int>(Phase::census); ++phase) {
    fmt::print("{:>11.2f}", cell(Phase(phase)));
    total += cell(Phase(phase));
  }
  fmt::print("{:>11.2f}\n", total);
}

void measure(const Case& run, const machine::Limits& limits) {
  Simulation simulation(parse_deck(deck, "phases.ini", run.overrides).config);
  simulation.advance_to(simulation.config().time.end);
  if (simulation.grid().rank() != 0) return;
  const Clock& clock = simulation.state().clock;
  const auto cell_steps = static_cast<double>(clock.step * simulation.config().grid.cell_count());
  const double per_cell = clock.method == Method::harmonics
                              ? simulation.state().spectrum.components()
                              : static_cast<double>(clock.particle_steps) / cell_steps;
  const double per_rank = per_cell * cell_steps / simulation.grid().ranks();
  print_row(fmt::format("{:<13}{:>9.0f}", run.name, per_cell),
            [&](Phase phase) { return 1e9 * simulation.timers().seconds(phase) / per_rank; });
  print_row("  its limit", [&](Phase phase) {
    const Work work = run.work.contains(phase) ? run.work.at(phase) : Work{0};
    return std::max(work.operations * limits.operation, work.bytes * limits.byte) /
           (work.by_cell ? per_cell : 1);
  });
}

}  // namespace
}  // namespace devia

int main() {
  using namespace devia;
  const Runtime runtime;
  const machine::Limits limits;
  if (rank_in(MPI_COMM_WORLD) == 0) {
    fmt::print("With {}, 100 operations take {:.2f} ns at best, and main memory passes {:.1f} GB/s.\n",
               simd_name(), 100 * limits.operation, 1 / limits.byte);
    fmt::print("ns a step for a particle, or for a harmonic at a speed\n{:>22}", "per cell");
    for (auto phase = static_cast<int>(Phase::fluid); phase <= static_cast<int>(Phase::census); ++phase) {
      fmt::print("{:>11}", phase_names[phase]);
    }
    fmt::print("{:>11}\n", "all");
  }
  for (const Case& run : cases()) measure(run, limits);
}
