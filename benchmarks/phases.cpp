// The time of a particle-step, by phase, for both methods in one and three dimensions. Output is left out.
#include <fmt/format.h>

#include <string>
#include <vector>

#include "devia/core/parallel.hpp"
#include "devia/deck/deck.hpp"
#include "devia/scheme/simulation.hpp"

namespace devia {
namespace {

struct Case {
  const char* name;
  std::vector<std::string> overrides;
};

constexpr const char* deck =
    "[grid]\ncells = 64\nlength = 4*pi\n[time]\nend = 5\n[initial]\ndensity = 1 + 0.1*sin(x)\n"
    "[collisions]\nmodel = landau\ncoefficient = 10\n";

std::vector<std::string> in_a_cube(const std::string& method) {
  return {"run.method=" + method, "grid.cells=32,32,32", "grid.length=2*pi*sqrt(3),2*pi*sqrt(3),2*pi*sqrt(3)",
          "initial.density=1 + 0.1*sin((x + y + z)/sqrt(3))", "particles.per_cell=100"};
}

void measure(const Case& run) {
  Simulation simulation(parse_deck(deck, "phases.ini", run.overrides).config);
  simulation.advance_to(simulation.config().time.end);
  const Clock& clock = simulation.state().clock;
  const double per_rank = static_cast<double>(clock.particle_steps) / simulation.grid().ranks();
  if (simulation.grid().rank() != 0) return;
  fmt::print("{:<10}{:>9}", run.name,
             clock.particle_steps / clock.step / simulation.config().grid.cell_count());
  double total = 0;
  for (auto phase = static_cast<int>(Phase::fluid); phase <= static_cast<int>(Phase::census); ++phase) {
    const double nanoseconds = 1e9 * simulation.timers().seconds(Phase(phase)) / per_rank;
    fmt::print("{:>11.2f}", nanoseconds);
    total += nanoseconds;
  }
  fmt::print("{:>11.2f}\n", total);
}

}  // namespace
}  // namespace devia

int main() {
  using namespace devia;
  const Runtime runtime;
  if (rank_in(MPI_COMM_WORLD) == 0) {
    fmt::print("ns per particle-step, with {}\n{:<10}{:>9}", simd_name(), "", "per cell");
    for (auto phase = static_cast<int>(Phase::fluid); phase <= static_cast<int>(Phase::census); ++phase) {
      fmt::print("{:>11}", phase_names[phase]);
    }
    fmt::print("{:>11}\n", "all");
  }
  for (const Case& run : {Case{"hdp 1D", {}}, Case{"pic 1D", {"run.method=pic"}},
                          Case{"hdp BGK", {"collisions.model=bgk", "collisions.frequency=1"}},
                          Case{"hdp 3D", in_a_cube("hdp")}, Case{"pic 3D", in_a_cube("pic")}}) {
    measure(run);
  }
}
