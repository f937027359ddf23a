#pragma once

#include <mpi.h>

#include <filesystem>
#include <string>

#include "devia/core/error.hpp"
#include "devia/scheme/state.hpp"

namespace devia {

/// Rises whenever the layout or the meaning of a checkpoint changes.
inline constexpr int checkpoint_format = 2;

/// A file that is cut short, altered, or no checkpoint at all.
class DamagedCheckpoint : public InputError {
 public:
  using InputError::InputError;
};

/// Collective. Writes `state` and its resolved deck. The file gets its name once it is whole and on the
/// disk. Throws RunError if it cannot be written. Without `read_back`, only the head of a large file is read
/// for the seal; damage beyond that shows in `Checkpoint::restore`.
void write_checkpoint(const std::filesystem::path& path, const std::string& deck, const State& state,
                      bool read_back = true);

/// A checkpoint that has been found whole. It can be read on any number of ranks.
class Checkpoint {
 public:
  /// Collective. Checks every byte that was sealed. Throws DamagedCheckpoint, or InputError for a missing
  /// file or a later format.
  Checkpoint(std::filesystem::path path, MPI_Comm comm);

  const std::filesystem::path& path() const { return path_; }
  const std::string& deck() const { return deck_; }
  const Clock& clock() const { return clock_; }
  /// Of all the particles' values.
  Count particle_bytes() const { return particle_bytes_; }

  /// Collective. Fills all of `state` but its halos. Its grid must have the box of `deck()`.
  void restore(State& state) const;

 private:
  std::filesystem::path path_;
  std::string deck_;
  Clock clock_;
  Count particle_bytes_ = 0;
};

}  // namespace devia
