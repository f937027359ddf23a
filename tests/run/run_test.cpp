#include <gmock/gmock.h>

#include <cmath>
#include <limits>
#include <numbers>
#include <random>

#include "devia/core/error.hpp"
#include "devia/deck/deck.hpp"
#include "run/changes.hpp"
#include "run/memory.hpp"
#include "run/schedule.hpp"
#include "run/slurm.hpp"
#include "run/stop.hpp"
#include "scratch.hpp"
#include "seed.hpp"

namespace devia {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double mebibyte = 1 << 20;

std::vector<double> snapshot_times(double end, double interval) {
  Config config;
  config.time.end = end;
  config.output.interval = interval;
  std::vector<double> times{0};
  while (times.back() < end) times.push_back(next_snapshot_time(config, times.back()));
  return times;
}

TEST(Schedule, SnapshotsFallOnMultiplesAndTheEnd) {
  constexpr double pi = std::numbers::pi;
  EXPECT_THAT(snapshot_times(0.45, 0.1), ElementsAre(0, 0.1, 0.2, 0.3, 0.4, 0.45));
  EXPECT_THAT(snapshot_times(0.9, 0.3), ElementsAre(0, 0.3, 0.6, 0.9));
  EXPECT_THAT(snapshot_times(4, pi / 2), ElementsAre(0, pi / 2, pi, 4));
  EXPECT_THAT(snapshot_times(1, 1e30), ElementsAre(0, 1));
}

TEST(Schedule, AnyEndInEqualPartsHasNoSliver) {
  std::mt19937 random(test_seed(3));
  for (int trial = 0; trial < 500; ++trial) {
    const double end = std::exp(std::uniform_real_distribution(-20.0, 20.0)(random));
    const int parts = std::uniform_int_distribution(1, 200)(random);
    const std::vector<double> times = snapshot_times(end, end / parts);
    ASSERT_EQ(times.size(), parts + 1);
    for (int k = 0; k <= parts; ++k) EXPECT_NEAR(times[k], end * k / parts, 1e-15 * end);
  }
}

TEST(Schedule, CheckpointsFollowMultiplesAndTheEnd) {
  Config config;
  config.time.end = 0.45;
  EXPECT_FALSE(checkpoint_due(config, 0.4, 0.45));
  config.checkpoint.interval = 0.1;
  EXPECT_TRUE(checkpoint_due(config, 0.4, 0.45));
  EXPECT_TRUE(checkpoint_due(config, 0.28, 0.3));
  EXPECT_FALSE(checkpoint_due(config, 0.3, 0.32));
  EXPECT_TRUE(checkpoint_due(config, 0.09, 0.12));
}

TEST(Slurm, ReadsTheTimesThatSqueuePrints) {
  EXPECT_EQ(parse_slurm_time("0:07"), 7);
  EXPECT_EQ(parse_slurm_time("59:30"), 3570);
  EXPECT_EQ(parse_slurm_time("1:00:01"), 3601);
  EXPECT_EQ(parse_slurm_time("2-03:04:05"), 183845);
  for (const char* text : {"", "7", "INVALID", "1:", ":1", "1-2:3", "1:2:3:4", "-1:00", "1-2-3:4:5"}) {
    EXPECT_EQ(parse_slurm_time(text), std::nullopt) << text;
  }
}

TEST(Deadline, LeavesTimeForTheLastStepsAndTheCheckpoint) {
  for (const double step : {0.01, 5.0, 100.0}) {
    for (const double writing : {0.1, 200.0}) {
      Deadline deadline(3600, 1);
      deadline.note_checkpoint(1e9, writing);
      double now = 0;
      while (!deadline.near(now, 1e9)) now += step;
      EXPECT_LT(now + step + writing, 3600);
      EXPECT_GT(now, 3600 - 2 * (step + writing) - 31);
    }
  }
  EXPECT_FALSE(Deadline(std::numeric_limits<double>::infinity(), 1).near(1e9, 1e15));
}

TEST(Memory, HeedsTheTightestLimitOfNodeAndCgroups) {
  const Scratch root;
  root.put("proc/meminfo", "MemTotal: 900000 kB\nMemAvailable:   819200 kB\n");
  EXPECT_EQ(MemoryGauge(4, root.path()).room().bytes, 200 * mebibyte);

  root.put("proc/self/cgroup", "0::/job/step\n");
  root.put("sys/fs/cgroup/job/step/memory.max", "max\n");
  root.put("sys/fs/cgroup/job/memory.max", "524288000\n");
  root.put("sys/fs/cgroup/job/memory.stat", "anon 104857600\nfile 400000000\nshmem 0\n");
  EXPECT_EQ(MemoryGauge(4, root.path()).room().bytes, 100 * mebibyte);

  root.put("proc/self/cgroup", "5:cpu:/other\n4:memory:/job\n");
  root.put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  root.put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "314572800\n");
  root.put("sys/fs/cgroup/memory/job/memory.stat", "rss 1\ntotal_rss_huge 2\ntotal_rss 104857600\n");
  const MemoryGauge gauge(1, root.path());
  EXPECT_EQ(gauge.room().bytes, 200 * mebibyte);
  const auto require = [&](double bytes) {
    require_memory(gauge, MPI_COMM_SELF, bytes, "grid.cells", "use fewer");
  };
  EXPECT_NO_THROW(require(150 * mebibyte));
  EXPECT_THAT([&] { require(2048 * mebibyte); },
              ThrowsMessage<InputError>(testing::ContainsRegex("grid.cells.*2 GiB.*cgroup")));
}

TEST(Memory, AGrowingRunIsStoppedBeforeItIsFull) {
  const Scratch root;
  const MemoryGauge gauge(1, root.path());
  MemoryWatch watch(gauge);
  constexpr int total = 1000;  // MiB
  constexpr int growth = 60;
  int used = 0;
  for (bool full = false; !full && used < total;) {
    used += growth;
    root.put("proc/self/status", "VmRSS: " + std::to_string(1024 * used) + " kB\n");
    root.put("proc/meminfo", "MemAvailable: " + std::to_string(1024 * (total - used)) + " kB\n");
    full = watch.nearly_full(used);
  }
  EXPECT_LT(used + growth, total - 24);
  EXPECT_GT(used, 0.75 * total);
}

Config config_with(const std::vector<std::string>& overrides) {
  return parse_deck(
             "[run]\nmethod = hdp\n"
             "[grid]\ncells = 8\nlength = 4*pi\n[time]\nend = 1\n[initial]\ndensity = 1 + 0.1*sin(x)\n",
             "a.ini", overrides)
      .config;
}

TEST(Changes, ARestartMayChangeTheEndAndTheOutput) {
  const Config changed =
      config_with({"time.end=3", "output.particles=true", "checkpoint.interval=1", "run.wall_time=60",
                   "grid.length=2*2*pi", "initial.density=1+0.1*sin(x)", "field.strength=1.0"});
  EXPECT_THAT(require_same_plasma(config_with({}), changed, "step_1.h5"), testing::IsEmpty());
  EXPECT_THAT(require_same_plasma(config_with({}), config_with({"time.step=0.01"}), "step_1.h5"),
              ElementsAre(HasSubstr("time.step")));
}

TEST(Changes, AnotherGridOrPlasmaIsRefusedByName) {
  for (const std::string change :
       {"grid.cells=9", "grid.length=8*pi", "grid.boundary=reflecting", "run.method=pic", "run.seed=2",
        "field.strength=2", "initial.density=1", "particles.weight=1e-3"}) {
    EXPECT_THAT([&] { require_same_plasma(config_with({}), config_with({change}), "step_1.h5"); },
                ThrowsMessage<InputError>(HasSubstr(change.substr(0, change.find('=')))));
  }
}

}  // namespace
}  // namespace devia
