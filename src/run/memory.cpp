#include "run/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <optional>
#include <string_view>
#include <utility>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "devia/io/console.hpp"
#include "io/subgroup.hpp"

namespace devia {
namespace {

namespace fs = std::filesystem;

constexpr double kibibyte = 1024;

/// The number after `label` on the first line of a file that starts with it.
std::optional<double> figure(const fs::path& path, std::string_view label = "") {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with(label)) continue;
    const char* start = line.c_str() + label.size();
    char* end = nullptr;
    const double value = std::strtod(start, &end);
    return end == start ? std::nullopt : std::optional(value);
  }
  return std::nullopt;
}

/// The kernel takes file cache back when it needs to, so that does not count.
double used_by_cgroup(const fs::path& statistics) {
  if (const auto anonymous = figure(statistics, "anon "))
    return *anonymous + figure(statistics, "shmem ").value_or(0);
  return figure(statistics, "total_rss ").value_or(0) + figure(statistics, "total_shmem ").value_or(0);
}

}  // namespace

MemoryGauge::MemoryGauge(int ranks_on_node, fs::path root)
    : ranks_on_node_(ranks_on_node), root_(std::move(root)) {
  std::ifstream memberships(root_ / "proc/self/cgroup");
  constexpr std::string_view version_1 = ":memory:";
  for (std::string line; std::getline(memberships, line);) {
    if (line.starts_with("0::")) {
      add_cgroups(root_ / "sys/fs/cgroup", line.substr(3), "memory.max");
    } else if (const auto at = line.find(version_1); at != std::string::npos) {
      add_cgroups(root_ / "sys/fs/cgroup/memory", line.substr(at + version_1.size()),
                  "memory.limit_in_bytes");
    }
  }
}

void MemoryGauge::add_cgroups(const fs::path& mount, fs::path group, const char* limit_file) {
  constexpr double unlimited = 0x1p62;  // version 1 writes a huge number for none
  for (group = group.relative_path();; group = group.parent_path()) {
    const auto limit = figure(mount / group / limit_file);
    if (limit && *limit < unlimited) cgroups_.push_back({mount / group / "memory.stat", *limit});
    if (group.empty()) return;
  }
}

Room MemoryGauge::room() const {
  Room least{std::numeric_limits<double>::infinity(), "no limit"};
  const auto heed = [&](double bytes, const char* limit) {
    if (bytes < least.bytes) least = {std::max(bytes, 0.0), limit};
  };
  const auto heed_rlimit = [&](auto resource, std::string_view label, const char* name) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
    heed(static_cast<double>(limit.rlim_cur) -
             kibibyte * figure(root_ / "proc/self/status", label).value_or(0),
         name);
  };
  heed_rlimit(RLIMIT_AS, "VmSize:", "ulimit -v");
  heed_rlimit(RLIMIT_DATA, "VmData:", "ulimit -d");
  for (const Cgroup& cgroup : cgroups_) {
    heed((cgroup.limit - used_by_cgroup(cgroup.statistics)) / ranks_on_node_, "the job's cgroup");
  }
  if (const auto available = figure(root_ / "proc/meminfo", "MemAvailable:")) {
    heed(kibibyte * *available / ranks_on_node_, "the node's free memory");
  }
  return least;
}

double MemoryGauge::resident_bytes() const {
  return kibibyte * figure(root_ / "proc/self/status", "VmRSS:").value_or(0);
}

Count MemoryGauge::peak_bytes() const {
  // Not getrusage, whose peak starts at that of the parent process.
  return static_cast<Count>(kibibyte * figure(root_ / "proc/self/status", "VmHWM:").value_or(0));
}

int ranks_on_node(MPI_Comm comm) { return size_of(Subgroup(comm).comm()); }

void require_memory(const MemoryGauge& gauge, MPI_Comm comm, double bytes, const std::string& key,
                    const std::string& advice) {
  const int ranks = size_of(comm);
  together(comm, [&] {
    const Room room = gauge.room();
    const double usable =
        std::max(room.bytes - spare_bytes(std::min(bytes / ranks, room.bytes)), 0.0) * ranks;
    if (bytes <= usable) return;
    throw InputError(fmt::format("{}: the run needs about {} of memory, and {} leaves it {}; {}", key,
                                 bytes_text(bytes), room.limit, bytes_text(usable), advice));
  });
}

}  // namespace devia
