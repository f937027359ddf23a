#include "run/disk.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <system_error>

#include "devia/io/console.hpp"
#include "devia/io/phase_space.hpp"
#include "io/files.hpp"

namespace devia {
namespace {

namespace fs = std::filesystem;

constexpr double structure_bytes = 28e3;  // of a snapshot's groups and attributes
constexpr double row_bytes = 220;         // of history.csv
constexpr double many_files = 1e5;

}  // namespace

DiskNeed disk_need(const Config& config, const Forecast& forecast, double from_time) {
  const Box& box = config.grid;
  const auto cells = static_cast<double>(box.cell_count());
  const double span = config.time.end - from_time,
               count = std::ceil(span / config.output.interval - 1e-6) + 1;
  double snapshot = structure_bytes + cells * (config.ions.charge ? 21 : 17) * sizeof(double);
  if (config.output.particles)
    snapshot += structure_bytes + forecast.particles * (8 * (box.dimensions + 1) + 12);
  if (config.output.phase_space)
    snapshot += structure_bytes / 2 + 5.0 * sizeof(double) * velocity_bins(config).count * box.cells[0];
  // A checkpoint is smaller than the run's memory, and the oldest goes only once the newest is whole.
  const double checkpoints =
      config.checkpoint.interval
          ? std::min(std::ceil(span / *config.checkpoint.interval), config.checkpoint.keep + 1.0)
          : 0;
  return {count, count * snapshot + checkpoints * forecast.bytes / 2 +
                     row_bytes * std::max(count, span / forecast.step)};
}

std::string disk_warning(const Config& config, const DiskNeed& need) {
  std::error_code unknown;
  fs::path folder = fs::absolute(config.output.directory, unknown);
  while (!is_present(folder) && folder.has_relative_path()) folder = folder.parent_path();
  const fs::space_info space = fs::space(folder, unknown);
  const auto free = static_cast<double>(space.available);
  const bool short_of_room = !unknown && space.capacity > 0 && need.bytes > free;
  if (!short_of_room && need.snapshots <= many_files) return "";
  return fmt::format(
      "{}: the run will write about {} in {:.0f} snapshots{}; write fewer{}", config.where("output.interval"),
      bytes_text(need.bytes), need.snapshots,
      short_of_room ? fmt::format(", and the disk of {} has {} free", folder.string(), bytes_text(free)) : "",
      short_of_room ? ", or it will stop when the disk is full" : " unless you need them");
}

}  // namespace devia
