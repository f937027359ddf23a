#pragma once

#include <mpi.h>

#include <filesystem>
#include <string>
#include <vector>

#include "devia/core/vec3.hpp"

namespace devia {

/// Memory that is still to be had, and what sets that limit.
struct Room {
  double bytes;
  const char* limit;
};

/// Reads the limits on a rank's memory: its rlimits, its cgroups, and what its node has free. The last two
/// are shared evenly between the node's ranks. A limit that cannot be read is taken for none.
class MemoryGauge {
 public:
  /// `root` is the folder that holds proc and sys.
  explicit MemoryGauge(int ranks_on_node, std::filesystem::path root = "/");

  Room room() const;
  /// What this process holds now, and the most that it has held.
  double resident_bytes() const;
  Count peak_bytes() const;

 private:
  struct Cgroup {
    std::filesystem::path statistics;
    double limit;
  };

  void add_cgroups(const std::filesystem::path& mount, std::filesystem::path group, const char* limit_file);

  int ranks_on_node_;
  std::filesystem::path root_;
  std::vector<Cgroup> cgroups_;
};

/// What a rank that holds `bytes` leaves free, for a step's passing needs and a checkpoint's buffers.
constexpr double spare_bytes(double bytes) { return 24.0 * (1 << 20) + 0.05 * bytes; }

/// Collective.
int ranks_on_node(MPI_Comm comm);

/// Collective. Throws InputError unless the ranks have room for `bytes` in all. The message starts with
/// `key` and ends with `advice`.
void require_memory(const MemoryGauge& gauge, MPI_Comm comm, double bytes, const std::string& key,
                    const std::string& advice);

}  // namespace devia
