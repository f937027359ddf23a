#include "devia/run/run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>

#include "control/advice.hpp"
#include "deck/si/scales.hpp"
#include "devia/core/parallel.hpp"
#include "devia/deck/limits.hpp"
#include "devia/scheme/simulation.hpp"
#include "harmonics/resolution.hpp"
#include "io/files.hpp"
#include "io/hints.hpp"
#include "run/disk.hpp"
#include "run/recorder.hpp"
#include "run/schedule.hpp"
#include "run/slurm.hpp"
#include "run/start.hpp"
#include "run/stop.hpp"

namespace devia {
namespace {

std::string cells_text(const Box& box) {
  std::string text = std::to_string(box.cells[0]);
  for (int a = 1; a < box.dimensions; ++a) text += fmt::format(" x {}", box.cells[a]);
  return text;
}

std::string truncation_text(const State& state) {
  const harmonics::Resolution resolution = harmonics::Resolution::from(state.parameters);
  return fmt::format("truncation error, with degree {} on {} speeds,", resolution.degree, resolution.speeds);
}

void require_few_enough_steps(const Config& config, double step) {
  if (config.time.end / step <= static_cast<double>(limits::steps)) return;
  throw InputError(fmt::format("{}: with steps of {} the run would take {:.10g} of them, and the limit is {}",
                               config.where("time.end"), config.units.text(Quantity::time, step, 3),
                               std::ceil(config.time.end / step), limits::steps));
}

Console::Voice voice_of(const CommandLine& command, MPI_Comm comm) {
  if (rank_in(comm) != 0) return Console::Voice::silent;
  return command.quiet && !command.check ? Console::Voice::warnings : Console::Voice::all;
}

/// One submission of a run.
class Job {
 public:
  Job(const CommandLine& command, MPI_Comm comm, const Stopwatch& stopwatch)
      : command_(command),
        comm_(comm),
        stopwatch_(stopwatch),
        console_(voice_of(command, comm)),
        gauge_(ranks_on_node(comm)),
        planner_(command, comm, console_),
        directory_(planner_.config().output.directory) {}

  Outcome run() {
    while (true) {
      const Start start = planner_.plan(directory_);
      if (start.already_finished) {
        console_.say(fmt::format("{}The run in {} has already finished.", command_.check ? "# " : "",
                                 directory_.path().string()));
        return Outcome::finished;
      }
      admit(start);
      if (command_.check) return Outcome::finished;
      if (const std::unique_ptr<Simulation> simulation = set_up(start)) return record(*simulation, start);
    }
  }

 private:
  /// Says what the run will need, and refuses it if that is more than there is.
  void admit(const Start& start) {
    const Config& config = start.config;
    const double cell_bytes = bytes_per_cell(config) * static_cast<double>(config.grid.cell_count());
    const double histogram_bytes =
        config.output.phase_space ? phase_space_bytes(config.grid, velocity_bins(config)) : 0;
    require_memory(gauge_, comm_, cell_bytes + histogram_bytes, config.where("grid.cells"),
                   "use fewer cells, or more nodes");
    Forecast needs = forecast(config, comm_);
    require_few_enough_steps(config, needs.step);
    if (start.checkpoint) {  // room to grow, and the particles in transit, add half
      needs.bytes = cell_bytes + 1.5 * static_cast<double>(start.checkpoint->particle_bytes());
    }
    needs.bytes += histogram_bytes;
    const DiskNeed disk = disk_need(config, needs, start.checkpoint ? start.checkpoint->clock().time : 0);
    if (command_.check) report(start, needs, disk);
    if (start.checkpoint) {
      require_memory(gauge_, comm_, needs.bytes, start.checkpoint->path().string(), "use more nodes");
    } else if (config.particles.weight) {
      require_memory(gauge_, comm_, needs.bytes, config.where("particles.weight"),
                     fmt::format("it would have {:.2g} particles: raise the weight, or use more nodes",
                                 needs.particles));
    } else {
      require_memory(
          gauge_, comm_, needs.bytes, config.where("particles.per_cell"),
          fmt::format("it would have {:.2g} particles: lower that count or grid.cells, or use more nodes",
                      needs.particles));
    }
    if (const std::string warning = rank_in(comm_) == 0 ? disk_warning(config, disk) : ""; !warning.empty())
      console_.warn(warning);
    if (command_.check) return;
    console_.say(fmt::format("Devia {}: {} cells to t = {}, in about {} of memory, on {} rank{} with {}",
                             DEVIA_VERSION, cells_text(config.grid), time_text(config.time.end),
                             bytes_text(needs.bytes), size_of(comm_), size_of(comm_) == 1 ? "" : "s",
                             simd_name()));
    for (const std::string& line : deck::scale_lines(config)) console_.say("  " + line);
    if (!needs.reason.empty() && !start.checkpoint)
      console_.say(fmt::format("The method is {}: {}.", name_of(needs.method), needs.reason));
  }

  /// What --check prints is itself a deck.
  void report(const Start& start, const Forecast& needs, const DiskNeed& disk) {
    const Config& config = start.config;
    console_.say(config.text);
    for (const std::string& line : deck::scale_lines(config)) console_.say("# " + line);
    if (!needs.reason.empty())
      console_.say(fmt::format("# method: {}, as {}", name_of(needs.method), needs.reason));
    for (const std::string& warning : needs.warnings) console_.warn(warning);
    console_.say(fmt::format("# time step: at most {} at the start, so {:.0f} steps or more",
                             time_text(needs.step), std::ceil(config.time.end / needs.step)));
    if (needs.method != Method::harmonics)
      console_.say(fmt::format("# particles: about {:.3g}, of weight {:.3g} at the start", needs.particles,
                               needs.weight * config.units.electrons(config.grid.dimensions)));
    console_.say(fmt::format("# memory estimate: {} on all ranks together", bytes_text(needs.bytes)));
    console_.say(
        fmt::format("# disk estimate: {}, with {:.0f} snapshots", bytes_text(disk.bytes), disk.snapshots));
    if (!start.checkpoint) return;
    console_.say(fmt::format("# restart: from step {}, t = {}", start.checkpoint->clock().step,
                             time_text(start.checkpoint->clock().time)));
  }

  std::string time_text(double time) const { return planner_.config().units.text(Quantity::time, time); }

  /// Nothing if the checkpoint turns out damaged.
  std::unique_ptr<Simulation> set_up(const Start& start) {
    if (!start.checkpoint) return std::make_unique<Simulation>(start.config, comm_);
    const Checkpoint& checkpoint = *start.checkpoint;
    console_.say(fmt::format("Going on from {}, at t = {}", checkpoint.path().string(),
                             time_text(checkpoint.clock().time)));
    try {
      return std::make_unique<Simulation>(start.config, comm_,
                                          [&](const Grid&, State& state) { checkpoint.restore(state); });
    } catch (const DamagedCheckpoint& damage) {
      planner_.reject(checkpoint, damage);
      return nullptr;
    }
  }

  /// Only rank 0 asks SLURM; its flag stops the others.
  double wall_limit(const Config& config) {
    const double limit = config.run.wall_time.value_or(std::numeric_limits<double>::infinity());
    if (rank_in(comm_) != 0 || !under_slurm()) return limit;
    const double asked = stopwatch_.seconds();
    if (const auto left = slurm_seconds_left()) return std::min(limit, asked + *left);
    if (!config.run.wall_time) console_.warn("squeue did not tell this job's time limit; set run.wall_time");
    return limit;
  }

  Outcome record(Simulation& simulation, const Start& start) {
    // Another job may have taken the directory during the set-up.
    on_root(comm_, [&] {
      if (!command_.restart && !command_.overwrite) require_vacant(directory_);
    });
    Recorder recorder(simulation, start, directory_, stopwatch_, gauge_, console_);
    try {
      if (!start.checkpoint) {
        recorder.add_row();
        recorder.write_snapshots();
      }
      return conclude(simulation, recorder, advance(simulation, recorder));
    } catch (const Error& error) {
      try {
        recorder.write_summary("failed", error.what());
      } catch (const Error&) {
        console_.warn("summary.json could not be brought up to date");
      }
      throw;
    }
  }

  /// The loop. Returns the flags that stopped it, or 0 at the end.
  unsigned advance(Simulation& simulation, Recorder& recorder) {
    const Config& config = simulation.config();
    Deadline deadline(wall_limit(config), size_of(comm_));
    MemoryWatch memory(gauge_);
    console_.start_progress(simulation.time(), config.time.end, stopwatch_.seconds(), config.units);
    relay(simulation);
    double target = next_snapshot_time(config, simulation.time());
    unsigned flags = 0;
    while (simulation.time() < config.time.end) {
      const double before = simulation.time();
      const double now = stopwatch_.seconds();
      flags |= take_signals();
      if (deadline.near(now, recorder.checkpoint_bytes())) flags |= out_of_time;
      if (memory.nearly_full(now)) flags |= out_of_memory;

      const unsigned raised = simulation.step(target, flags);
      const bool stopping = raised != 0 && simulation.time() < config.time.end;
      flags = recorder.add_row();
      if (simulation.time() >= target) {
        recorder.write_snapshots();
        target = next_snapshot_time(config, target);
      }
      if (stopping || checkpoint_due(config, before, simulation.time())) {
        const Stopwatch writing;
        recorder.write_checkpoint();
        deadline.note_checkpoint(recorder.checkpoint_bytes(), writing.seconds());
      }
      relay(simulation);
      console_.progress(simulation.state().clock, simulation.totals(), stopwatch_.seconds());
      if (stopping) return raised;
    }
    return 0;
  }

  /// Passes on what the simulation has to say.
  void relay(Simulation& simulation) {
    const Config& config = simulation.config();
    for (const std::string& line : simulation.take_news()) console_.say(line);
    for (const std::string& warning : simulation.take_warnings()) console_.warn(warning);
    if (config.output.particles && config.run.method == Method::automatic &&
        simulation.method() != Method::hdp && !std::exchange(warned_of_species_, true)) {
      console_.warn(
          fmt::format("{}: the method is {}, so the species signed and coarse are empty. Set run.method = "
                      "hdp to have them",
                      config.where("output.particles"), name_of(simulation.method())));
    }
  }

  Outcome conclude(const Simulation& simulation, Recorder& recorder, unsigned flags) {
    const Clock& clock = simulation.state().clock;
    const Noise noise = simulation.noise();
    const bool truncates = simulation.method() == Method::harmonics;
    console_.say(fmt::format("The estimated {} is {:.2g} % of E and {:.2g} % of the heat flux.",
                             truncates ? truncation_text(simulation.state()) : "noise",
                             100 * noise.electric_field, 100 * noise.heat_flux));
    const std::string warning =
        truncates ? control::truncation_warning(noise) : control::noise_warning(simulation.config(), noise);
    if (!warning.empty()) console_.warn(warning);
    if (flags == 0) {
      recorder.write_summary("finished");
      console_.say(fmt::format("Finished at step {}, in {}. The output is in {}", clock.step,
                               duration_text(stopwatch_.seconds()), directory_.path().string()));
      return Outcome::finished;
    }
    recorder.write_summary("stopped", stop_reason(flags));
    console_.warn(fmt::format(
        "stopped at step {}, t = {}: {}. The checkpoint is {}; --restart goes on from it", clock.step,
        time_text(clock.time), stop_reason(flags), directory_.checkpoints().file(clock.step).string()));
    return Outcome::stopped;
  }

  const CommandLine& command_;
  MPI_Comm comm_;
  Stopwatch stopwatch_;
  Console console_;
  MemoryGauge gauge_;
  Planner planner_;
  Directory directory_;
  bool warned_of_species_ = false;
};

}  // namespace

Outcome run(const CommandLine& command, MPI_Comm comm, std::chrono::steady_clock::time_point started) {
  together(comm, [] { const Hints hints; });  // a bad one is refused before anything is written
  return Job(command, comm, Stopwatch(started)).run();
}

}  // namespace devia
