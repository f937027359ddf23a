#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "devia/core/vec3.hpp"

namespace devia {

class Descriptor;

/// Files named STEM_STEP.h5 in one folder. A failure throws std::system_error.
struct Series {
  std::filesystem::path folder;
  std::string stem;

  std::filesystem::path file(Count step) const;
  /// Of the files that exist, ascending.
  std::vector<Count> steps() const;
  /// Removes the files of later steps, and any that was left half written.
  void remove_after(Count step) const;
  void keep_newest(int count) const;
  /// Waits until the files of later steps are on the disk.
  void sync_after(Count step) const;
  /// Makes the folder, and the file STEM.pmd by which ParaView finds the series.
  void announce() const;
};

/// The files of a run, as one rank sees them. Files with other names are never touched.
class Directory {
 public:
  explicit Directory(std::filesystem::path path);
  Directory(const Directory&) = delete;
  Directory& operator=(const Directory&) = delete;
  ~Directory();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path deck() const { return path_ / "deck.ini"; }
  std::filesystem::path history() const { return path_ / "history.csv"; }
  std::filesystem::path summary() const { return path_ / "summary.json"; }
  Series fields() const { return {path_, "fields"}; }
  /// openPMD-viewer takes all the files of a folder for one series.
  Series phase_space() const { return {path_ / "phase_space", "phase_space"}; }
  Series checkpoints() const { return {path_ / "checkpoints", "step"}; }

  bool holds_run() const;
  /// Keeps other runs out for this object's lifetime, if the folder exists. Waits up to `patience` seconds,
  /// since the ranks of a killed job may outlive it, and then throws InputError.
  void lock(double patience);
  /// Removes the snapshots and checkpoints of later steps. -1 removes all.
  void remove_after(Count step) const;

 private:
  std::filesystem::path path_;
  std::unique_ptr<Descriptor> lock_;
};

}  // namespace devia
