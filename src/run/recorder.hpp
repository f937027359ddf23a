#pragma once

#include <optional>
#include <string>

#include "devia/io/console.hpp"
#include "devia/io/directory.hpp"
#include "devia/io/history.hpp"
#include "devia/io/phase_space.hpp"
#include "devia/io/snapshot.hpp"
#include "devia/scheme/simulation.hpp"
#include "run/memory.hpp"
#include "run/start.hpp"
#include "run/stop.hpp"

namespace devia {

/// Writes a simulation's output directory. All but `add_row` is collective, and throws RunError.
class Recorder {
 public:
  /// Makes the directory, or takes it back to where the run starts.
  Recorder(Simulation& simulation, const Start& start, Directory& directory, const Stopwatch& stopwatch,
           const MemoryGauge& gauge, Console& console);

  /// Adds this step to the history. Returns `output_failed` or 0, for the next step to pass on.
  unsigned add_row();
  void write_snapshots();
  /// Everything up to this step is on the disk before its checkpoint is.
  void write_checkpoint();
  void write_summary(const std::string& status, const std::string& reason = "");

  /// About the size that a checkpoint would have now.
  double checkpoint_bytes() const;

 private:
  void prepare(const Start& start, Console& console);
  Cost cost() const;

  Simulation& simulation_;
  MPI_Comm comm_;
  Directory& directory_;
  const Stopwatch& stopwatch_;
  const MemoryGauge& gauge_;
  Cost earlier_;
  SnapshotWriter snapshots_;
  std::optional<History> history_;  // on rank 0
  std::optional<VelocityBins> bins_;
  double flushed_ = 0;  // when the history last was
  Count synced_step_;
  Count snapshots_written_ = 0;
};

}  // namespace devia
