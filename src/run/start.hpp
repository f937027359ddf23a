#pragma once

#include <mpi.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "devia/deck/command_line.hpp"
#include "devia/deck/config.hpp"
#include "devia/io/checkpoint.hpp"
#include "devia/io/console.hpp"
#include "devia/io/directory.hpp"
#include "devia/io/summary.hpp"

namespace devia {

/// Where a run starts, given its flags and what its directory holds.
struct Start {
  Config config;  ///< on a restart, with the stored output interval unless one is given
  std::optional<Checkpoint> checkpoint;  ///< none for t = 0
  bool already_finished = false;
  bool keeps_output = false;  ///< the directory's files up to the checkpoint are this run's
  Cost earlier;               ///< of the submissions before this one
};

/// Collective. Reads the deck and the directory, and changes nothing. Throws InputError.
class Planner {
 public:
  Planner(const CommandLine& command, MPI_Comm comm, Console& console);

  const Config& config() const { return config_; }
  /// Takes the directory's lock, unless the command only checks.
  Start plan(Directory& directory);
  /// Has `plan` pass over a checkpoint that turned out damaged when its values were read.
  void reject(const Checkpoint& checkpoint, const DamagedCheckpoint& damage);

 private:
  double in_deck(double time) const { return time * config_.units.of(Quantity::time); }
  void require_usable(Directory& directory) const;
  std::optional<Config> stored_config(const Directory& directory) const;
  std::optional<Checkpoint> newest_checkpoint(const Directory& directory) const;
  Start from_newest(const Directory& directory) const;
  Start from_file(const Directory& directory) const;
  Start from(Checkpoint checkpoint) const;

  const CommandLine& command_;
  MPI_Comm comm_;
  Console& console_;
  std::string deck_bytes_;
  Config config_;
  std::vector<std::filesystem::path> rejected_;
};

/// On one rank. Throws InputError if the directory holds an earlier run.
void require_vacant(const Directory& directory);

}  // namespace devia
