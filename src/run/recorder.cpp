#include "run/recorder.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <array>
#include <ctime>
#include <system_error>

#include "deck/tables/sections.hpp"
#include "devia/core/parallel.hpp"
#include "devia/io/checkpoint.hpp"
#include "harmonics/resolution.hpp"
#include "io/deck_units.hpp"
#include "io/files.hpp"
#include "io/table_copies.hpp"

namespace devia {

Recorder::Recorder(Simulation& simulation, const Start& start, Directory& directory,
                   const Stopwatch& stopwatch, const MemoryGauge& gauge, Console& console)
    : simulation_(simulation),
      comm_(simulation.grid().comm()),
      directory_(directory),
      stopwatch_(stopwatch),
      gauge_(gauge),
      earlier_(start.earlier),
      snapshots_(start.config),
      synced_step_(start.checkpoint && start.keeps_output ? start.checkpoint->clock().step : -1) {
  const auto timed = simulation.timers().scope(Phase::output);
  if (start.config.output.phase_space) bins_ = velocity_bins(start.config);
  on_root(comm_, [&] { prepare(start, console); });
  write_summary("running");
}

void Recorder::prepare(const Start& start, Console& console) {
  make_folder(directory_.path());
  directory_.lock(0);
  write_table_copies(directory_.path(), start.config);  // first, as a table may be an earlier run's snapshot
  // From here on the run is unfinished, wherever a kill may fall.
  remove_file(directory_.summary());
  directory_.remove_after(synced_step_);
  const History& history = history_.emplace(directory_.history(), synced_step_);
  if (const Count last = history.last_kept().value_or(-1); last < synced_step_) {
    console.warn(fmt::format("{} lacks the rows of steps {} to {}", directory_.history().string(), last + 1,
                             synced_step_));
  }
  replace_text(directory_.deck(), deck::stored_text(start.config));
  remove_other_table_copies(directory_.path(), start.config);
  directory_.fields().announce();
  if (bins_) directory_.phase_space().announce();
}

unsigned Recorder::add_row() {
  if (!history_) return 0;
  const auto timed = simulation_.timers().scope(Phase::output);
  const Config& config = simulation_.config();
  history_->add(in_deck_units(simulation_.state().clock, config),
                in_deck_units(simulation_.totals(), config));
  const double now = stopwatch_.seconds();
  if (now - flushed_ < 0.5) return 0;
  flushed_ = now;
  try {
    history_->flush();
    return 0;
  } catch (const std::system_error&) {
    return output_failed;  // the checkpoint that follows tries again, and then all ranks hear the cause
  }
}

void Recorder::write_snapshots() {
  const auto timed = simulation_.timers().scope(Phase::output);
  const Observables observables = simulation_.observe();
  const Config& config = simulation_.config();
  const State& state = simulation_.state();
  on_root(comm_, [&] {
    if (history_) history_->flush();
    // A stop must wait for all of them to reach the disk, so they may not pile up.
    constexpr int most_unsynced = 1000;
    if (++snapshots_written_ % most_unsynced == 0) Descriptor(directory_.path(), O_RDONLY).sync_all();
  });
  snapshots_.write(directory_.fields().file(state.clock.step), state, observables);
  if (bins_)
    write_phase_space(directory_.phase_space().file(state.clock.step), config.run.method, state, *bins_,
                      config.units);
}

void Recorder::write_checkpoint() {
  const auto timed = simulation_.timers().scope(Phase::checkpoint);
  const Config& config = simulation_.config();
  const State& state = simulation_.state();
  const Series checkpoints = directory_.checkpoints();
  on_root(comm_, [&] {
    if (history_) history_->sync();
    make_folder(checkpoints.folder);
    directory_.fields().sync_after(synced_step_);
    directory_.phase_space().sync_after(synced_step_);
  });
  synced_step_ = state.clock.step;
  devia::write_checkpoint(checkpoints.file(state.clock.step), deck::stored_text(config), state,
                          config.checkpoint.read_back);
  on_root(comm_, [&] { checkpoints.keep_newest(config.checkpoint.keep); });
  write_summary("running");
}

void Recorder::write_summary(const std::string& status, const std::string& reason) {
  const Clock clock = in_deck_units(simulation_.state().clock, simulation_.config());
  Summary summary{status,
                  reason,
                  clock.step,
                  clock.time,
                  clock.particle_steps,
                  size_of(comm_),
                  std::string(simd_name()),
                  earlier_,
                  name_of(simulation_.method()),
                  simulation_.noise()};
  if (simulation_.method() == Method::harmonics) {
    const auto resolution = harmonics::Resolution::from(simulation_.state().parameters);
    summary.degree = resolution.degree;
    summary.speeds = resolution.speeds;
  }
  summary.cost += cost();
  on_root(comm_, [&] {
    try {
      if (history_) history_->flush();
    } catch (const std::system_error&) {
      if (status != "failed") throw;
    }
    devia::write_summary(directory_.summary(), summary);
  });
}

double Recorder::checkpoint_bytes() const {
  const Box& box = simulation_.config().grid;
  const Totals& totals = simulation_.totals();
  Count bytes = (totals.positive + totals.negative + totals.coarse) *
                simulation_.state().particles.front().streams() * Count{sizeof(float)};
  State::for_each_field(simulation_.state(), [&](const char*, const Field& field) {
    bytes += box.cell_count() * field.components() * Count{sizeof(double)};
  });
  return static_cast<double>(bytes);
}

Cost Recorder::cost() const {
  constexpr std::size_t phases = phase_names.size();
  std::array<double, phases + 2> sums{};
  for (std::size_t i = 0; i < phases; ++i) sums[i] = simulation_.timers().seconds(static_cast<Phase>(i));
  sums[phases] = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  sums[phases + 1] = static_cast<double>(gauge_.peak_bytes());
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, comm_));
  Cost cost{1, stopwatch_.seconds(), sums[phases], static_cast<Count>(sums[phases + 1]), {}};
  for (std::size_t i = 0; i < phases; ++i) cost.phases[i] = sums[i] / size_of(comm_);
  return cost;
}

}  // namespace devia
