#pragma once

#include <filesystem>
#include <memory>

#include "devia/deck/config.hpp"
#include "devia/scheme/observables.hpp"
#include "devia/scheme/state.hpp"

namespace devia {

/// Writes the snapshots of one run, as an openPMD series.
class SnapshotWriter {
 public:
  explicit SnapshotWriter(const Config& config);
  SnapshotWriter(const SnapshotWriter&) = delete;
  SnapshotWriter& operator=(const SnapshotWriter&) = delete;
  ~SnapshotWriter();

  /// Collective. Writes the meshes as one iteration, with the particles if `output.particles` asks for
  /// them. Throws RunError if the file cannot be written.
  void write(const std::filesystem::path& path, const State& state, const Observables& observables);

 private:
  struct Reused;

  Method method_;
  bool with_particles_;
  Units units_;
  std::unique_ptr<Reused> reused_;  // for a small grid on one rank
};

}  // namespace devia
