#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <sstream>

#include "devia/core/error.hpp"
#include "devia/io/console.hpp"
#include "devia/io/directory.hpp"
#include "devia/io/history.hpp"
#include "devia/io/phase_space.hpp"
#include "devia/io/snapshot.hpp"
#include "devia/io/summary.hpp"
#include "io/drift.hpp"
#include "io/hdf5.hpp"
#include "sample_state.hpp"
#include "scratch.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A whole dataset of the iteration of `sample_state`.
std::vector<double> values_in(const std::filesystem::path& path, const std::string& name) {
  const hdf5::File file(path, MPI_COMM_SELF);
  const hdf5::Node dataset = file.root().open("data/1/" + name);
  const hdf5::Shape shape = dataset.shape();
  return dataset.read<double>({{hdf5::Shape(shape.size()), shape}});
}

double sum(const std::vector<double>& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

void write_sample_snapshot(const std::filesystem::path& path, const Box& box, MPI_Comm comm,
                           const Census& census) {
  const Grid grid(box, comm);
  Observables observables(grid);
  for (const Cell& cell : grid.cells()) {
    observables.stress[4][cell.at] = 100 * cell.index[0] + 10 * cell.index[1] + cell.index[2];
  }
  Config config;
  config.run.method = Method::hdp;
  config.output.particles = true;
  SnapshotWriter(config).write(path, sample_state(grid, census), observables);
}

TEST(ParallelSnapshot, HoldsMeshesByXYZAndParticlesInOneOrder) {
  const Scratch scratch(MPI_COMM_WORLD);
  const auto all = scratch / "all_1.h5";
  const auto one = scratch / "one_1.h5";
  for (const int dimensions : {1, 2, 3}) {
    for (const auto census : {some_in_most_cells, none_at_all, all_in_the_first_cell}) {
      const Box box = box_of(dimensions);
      write_sample_snapshot(all, box, MPI_COMM_WORLD, census);
      on_root(MPI_COMM_WORLD, [&] { write_sample_snapshot(one, box, MPI_COMM_SELF, census); });

      const std::vector<double> mesh = values_in(all, "meshes/stress/yz");
      std::size_t particles = 0;
      for (Count number = 0; number < box.cell_count(); ++number) {
        const auto [i, j, k] = box.cell(number);
        EXPECT_EQ(mesh.at((i * box.cells[1] + j) * box.cells[2] + k), 100 * i + 10 * j + k);
        particles += census(number);
      }
      for (const std::string name :
           {"signed/position/x", "signed/momentum/z", "signed/weighting", "coarse/weighting"}) {
        const std::vector<double> values = values_in(all, "particles/" + name);
        EXPECT_EQ(values.size(), particles);
        EXPECT_EQ(values, values_in(one, "particles/" + name));
      }
      check_mpi(MPI_Barrier(MPI_COMM_WORLD));
    }
  }
}

TEST(Snapshot, DoesNotDependOnThoseBeforeIt) {
  const Scratch scratch;
  const Grid grid(box_of(2), MPI_COMM_SELF);
  State state(grid);
  Observables observables(grid);
  SnapshotWriter reused{Config{}};
  make_folder(scratch / "fresh");
  for (const Count step : std::vector<Count>{0, 7, 10, 99, 100, 101, 123456, 5000000000}) {
    state.clock.step = step;
    state.clock.time = state.clock.dt = observables.heat_flux[2][grid.cells().back().at] =
        static_cast<double>(step);
    const std::string name = "fields_" + std::to_string(step) + ".h5";
    reused.write(scratch / name, state, observables);
    SnapshotWriter(Config{}).write(scratch / "fresh" / name, state, observables);
    EXPECT_TRUE(read_text(scratch / name) == read_text(scratch / "fresh" / name)) << step;

    const hdf5::File file(scratch / name, MPI_COMM_SELF);
    const hdf5::Node iteration = file.root().open("data/" + std::to_string(step));
    EXPECT_EQ(iteration.get<double>("time"), step);
    EXPECT_THAT(iteration.open("meshes/heat_flux/z").read<double>({{{6, 4}, {1, 1}}}), ElementsAre(step));
  }
}

TEST(ParallelPhaseSpace, IntegratesToTheMassOfEachPart) {
  const Scratch scratch(MPI_COMM_WORLD);
  const VelocityBins bins{-8, 0.25, 64};
  const Box box = box_of(3);
  const Grid whole(box, MPI_COMM_SELF);
  const State state = sample_state(whole, some_in_most_cells);
  on_root(MPI_COMM_WORLD, [&] { write_phase_space(scratch / "one_1.h5", Method::hdp, state, bins); });
  const Grid grid(box, MPI_COMM_WORLD);
  write_phase_space(scratch / "all_1.h5", Method::hdp, sample_state(grid, some_in_most_cells), bins);

  double fluid = 0;
  double particles = 0;
  double negative = 0;
  for (const Cell& cell : whole.cells()) {
    fluid += state.fluid[0][cell.at] * box.cell_volume();
    particles += some_in_most_cells(cell.number);
    negative += std::ceil(some_in_most_cells(cell.number) / 3.0);
  }
  const auto mass = [&](const std::string& part) {
    const std::vector<double> values = values_in(scratch / "all_1.h5", "meshes/" + part);
    EXPECT_EQ(values, values_in(scratch / "one_1.h5", "meshes/" + part));
    return sum(values) * bins.width * box.spacing(0) * box.length[1] * box.length[2];
  };
  const double weight = state.clock.weight;
  EXPECT_NEAR(mass("maxwellian"), fluid, 1e-9);
  EXPECT_NEAR(mass("positive"), weight * (particles - negative), 1e-9);
  EXPECT_NEAR(mass("negative"), weight * negative, 1e-9);
  EXPECT_NEAR(mass("f"), fluid + weight * (particles - 2 * negative), 1e-9);
  EXPECT_NEAR(mass("coarse"), state.clock.coarse_weight * particles, 1e-9);
}

TEST(PhaseSpace, BinsCoverAndResolveAColdBeam) {
  Config config;
  config.initial.resize(2);
  config.initial[1].velocity[0] = Expression("9");
  config.initial[1].temperature[0] = Expression("0.04");
  const VelocityBins bins = velocity_bins(config);
  EXPECT_LT(bins.lowest, -5);
  EXPECT_GT(bins.lowest + bins.count * bins.width, 10);
  EXPECT_LE(bins.width, 0.1);
}

TEST(DriftBack, UndoesTheLeadAcrossEdgesAndWalls) {
  Box box = box_of(1);
  box.length[0] = 7;
  Particles particles(1);
  particles.add({2, 0, 0}, {0.25F, 0, 0}, true);
  const auto back = [&](int cell, double lead) {
    const DriftBack::Point point = DriftBack(box, 0, lead)({cell, 0, 0}, particles, 0);
    return std::pair<double, double>(point.position, point.velocity);
  };
  EXPECT_EQ(back(3, 0.5), std::pair(2.25, 2.0));
  EXPECT_EQ(back(0, 0.5), std::pair(6.25, 2.0));
  EXPECT_LT(back(0, std::nextafter(0.125, 1)).first, 7);
  box.boundary[0] = Boundary::reflecting;
  EXPECT_EQ(back(0, 0.5), std::pair(0.75, -2.0));
  EXPECT_EQ(back(0, 4), std::pair(6.25, 2.0));
}

void add_rows(History& history, Count first, Count last) {
  Clock clock;
  clock.time = 0.1;
  Totals totals;
  totals.positive = Count{1} << 40;
  for (clock.step = first; clock.step <= last; ++clock.step) history.add(clock, totals);
  history.flush();
}

TEST(History, GoesOnWithNoGapAndNoRepeat) {
  const Scratch scratch;
  History first(scratch / "whole.csv", -1);
  add_rows(first, 0, 4000);
  const std::string whole = read_text(scratch / "whole.csv");
  EXPECT_THAT(whole,
              HasSubstr("supplied_energy\n0,0.10000000000000001,0,0,0,0,0,0,1099511627776,0,0,0,0,0,0\n1,"));

  std::mt19937 random(test_seed(2));
  for (int trial = 0; trial < 20; ++trial) {
    const std::string cut = whole.substr(0, 400 + random() % (whole.size() - 400));
    const Count last_whole = std::ranges::count(cut, '\n') - 2;
    const Count step = trial % 2 == 0 ? last_whole : static_cast<Count>(random() % last_whole);
    scratch.put("cut.csv", cut);
    History history(scratch / "cut.csv", step);
    EXPECT_EQ(history.last_kept(), step);
    add_rows(history, step + 1, 4000);
    EXPECT_TRUE(read_text(scratch / "cut.csv") == whole);
  }
}

TEST(History, OfFormat1GetsTheLastColumnAndKeepsItsRows) {
  const Scratch scratch;
  History whole(scratch / "whole.csv", -1);
  add_rows(whole, 0, 9);
  std::istringstream rows(read_text(scratch / "whole.csv"));
  std::string old;
  for (std::string row; std::getline(rows, row);) old += row.substr(0, row.rfind(',')) + '\n';
  scratch.put("old.csv", old + "10,0.1");
  History history(scratch / "old.csv", 9);
  EXPECT_EQ(history.last_kept(), 9);
  EXPECT_EQ(read_text(scratch / "old.csv"), read_text(scratch / "whole.csv"));
}

TEST(History, KeepsWholeRowsOnAFullDiskAndLosesNone) {
  const Scratch scratch;
  History history(scratch / "history.csv", -1);
  {
    const FileSizeLimit limit(1000);
    EXPECT_THROW(add_rows(history, 0, 99), std::system_error);
  }
  EXPECT_THAT(read_text(scratch / "history.csv"), testing::EndsWith("supplied_energy\n"));
  history.flush();
  EXPECT_EQ(std::ranges::count(read_text(scratch / "history.csv"), '\n'), 101);
}

TEST(Summary, ReadsBackAndKeepsTextAsText) {
  const Scratch scratch;
  Summary summary{"failed", "a \"path\"\n\xff", 3, 0.1, Count{1} << 40, 2, "AVX2", {1, 2, 3, 4, {5}}};
  summary.cost += {1, 1, 1, 1, {1}};
  write_summary(scratch / "summary.json", summary);
  const Summary read = parse_summary(read_text(scratch / "summary.json")).value_or(Summary{});
  EXPECT_THAT(read.reason, testing::StartsWith("a \"path\"\n"));
  EXPECT_EQ(read.time, 0.1);
  EXPECT_EQ(read.particle_steps, Count{1} << 40);
  EXPECT_EQ(read.cost.cpu_seconds, 4);
  EXPECT_EQ(read.cost.peak_memory_bytes, 4);
  EXPECT_EQ(read.cost.phases[0], 6);
  for (const char* text : {"", "[]", R"({"status": 1})", R"({"status": "fini)"})
    EXPECT_FALSE(parse_summary(text));
}

TEST(Directory, TouchesOnlyTheFilesOfARun) {
  const Scratch scratch;
  const Directory directory(scratch.path());
  const std::vector<std::string> others{"fields_07.h5", "fields_-1.h5", "fields_2.h5.bak",
                                        "checkpoints/notes.txt"};
  for (const std::string& name : others) scratch.put(name);
  EXPECT_FALSE(directory.holds_run());
  for (const char* name :
       {"fields_2.h5", "fields_10.h5", "fields_11.h5", "fields_5.h5.part71", "checkpoints/step_9.h5",
        "checkpoints/step_10.h5", "checkpoints/step_5000000000.h5", "phase_space/phase_space_2.h5"}) {
    scratch.put(name);
  }
  EXPECT_TRUE(directory.holds_run());
  directory.checkpoints().keep_newest(2);
  EXPECT_THAT(directory.checkpoints().steps(), ElementsAre(10, 5000000000));
  directory.remove_after(10);
  EXPECT_THAT(directory.fields().steps(), ElementsAre(2, 10));
  EXPECT_THAT(directory.checkpoints().steps(), ElementsAre(10));
  EXPECT_FALSE(is_present(scratch / "fields_5.h5.part71"));
  directory.remove_after(-1);
  EXPECT_FALSE(directory.holds_run());
  EXPECT_FALSE(is_present(scratch / "phase_space"));
  for (const std::string& name : others) EXPECT_TRUE(is_present(scratch / name)) << name;
}

TEST(Directory, AdmitsOneRunAtATime) {
  const Scratch scratch;
  Directory second(scratch.path());
  {
    Directory first(scratch.path());
    first.lock(0);
    EXPECT_THROW(second.lock(0.05), InputError);
  }
  EXPECT_NO_THROW(second.lock(0));
}

TEST(Console, ALogGetsFewPlainLinesWithTheTimeLeft) {
  const Scratch scratch;
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> log(std::fopen((scratch / "log").c_str(), "w"),
                                                            std::fclose);
  Console console(Console::Voice::all, log.get(), log.get());
  console.start_progress(0, 10, 0);
  Clock clock;
  for (clock.step = 1; clock.step <= 3600; ++clock.step) {  // a step a second
    clock.time = static_cast<double>(clock.step) / 360;
    console.progress(clock, {}, static_cast<double>(clock.step));
  }
  const std::string text = read_text(scratch / "log");
  EXPECT_THAT(text, testing::ContainsRegex(" 50%  step 1800 +t = 5 [^\n]* 30 min 00 s left\n"));
  EXPECT_THAT(std::ranges::count(text, '\n'), testing::AllOf(testing::Gt(10), testing::Lt(40)));
  EXPECT_EQ(text.find_first_of("\r\033"), std::string::npos);
}

TEST(Console, WritesAmountsAsPeopleDo) {
  EXPECT_EQ(duration_text(0.416), "0.42 s");
  EXPECT_EQ(duration_text(59.7), "1 min 00 s");
  EXPECT_EQ(duration_text(183600), "2 d 03 h");
  EXPECT_EQ(bytes_text(512), "512 B");
  EXPECT_EQ(bytes_text(1.5 * (1 << 30)), "1.5 GiB");
}

}  // namespace
}  // namespace devia
