#include "devia/io/history.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <string_view>
#include <system_error>

#include "io/files.hpp"

namespace devia {
namespace {

constexpr std::string_view header =
    "step,time,mass,momentum_x,momentum_y,momentum_z,kinetic_energy,field_energy,positive,negative,coarse,"
    "weight,coarse_weight,resampled_cells,supplied_energy\n";

std::optional<Count> step_of(std::string_view row) {
  Count step = 0;
  const auto [end, error] = std::from_chars(row.data(), row.data() + row.size(), step);
  const bool whole = std::ranges::count(row, ',') == std::ranges::count(header, ',');
  return whole && error == std::errc() && *end == ',' ? std::optional(step) : std::nullopt;
}

/// A history of format 1 lacks the last column, and its run had no energy supplied. Adds it to each whole
/// row.
const std::filesystem::path& upgraded(const std::filesystem::path& path, Count last_step) {
  const std::string old_header = std::string(header.substr(0, header.rfind(','))) + '\n';
  std::string row;
  std::ifstream file(path, std::ios::binary);
  if (last_step < 0 || !std::getline(file, row) || row + '\n' != old_header) return path;
  std::string text(header);
  while (std::getline(file, row) && !file.eof()) text += row + ",0\n";
  replace_text(path, text);
  return path;
}

}  // namespace

History::History(const std::filesystem::path& path, Count last_step)
    : file_(std::make_unique<Descriptor>(upgraded(path, last_step), O_RDWR | O_CREAT)) {
  if (last_step >= 0) find_end(last_step);
  file_->truncate(size_);
  if (size_ == 0) pending_ = header;
  flush();
}

History::~History() = default;

void History::find_end(Count last_step) {
  constexpr Count block_bytes = 1 << 16;
  const Count file_size = file_->size();
  std::string block;
  for (Count start = -1; start != size_;) {
    start = size_;
    block.resize(std::min(block_bytes, file_size - start));
    file_->read(start, block);
    for (std::string_view rest = block; rest.find('\n') != std::string_view::npos;) {
      const std::string_view row = rest.substr(0, rest.find('\n') + 1);
      if (size_ > 0) {
        const std::optional<Count> step = step_of(row);
        if (!step || *step > last_step) return;
        last_kept_ = step;
      } else if (!row.starts_with("step,")) {
        return;
      }
      size_ += static_cast<Count>(row.size());
      rest.remove_prefix(row.size());
    }
  }
}

void History::add(const Clock& clock, const Totals& totals) {
  pending_ += fmt::format(
      "{},{:.17g},{:.17g},{:.17g},{:.17g},{:.17g},{:.17g},{:.17g},{},{},{},{:.17g},{:.17g},{},{:.17g}\n",
      clock.step, clock.time, totals.mass, totals.momentum[0], totals.momentum[1], totals.momentum[2],
      totals.kinetic_energy, totals.field_energy, totals.positive, totals.negative, totals.coarse,
      clock.weight, clock.coarse_weight, clock.resampled_cells, totals.supplied_energy);
}

void History::flush() {
  try {
    file_->write(size_, pending_);
  } catch (const std::system_error&) {
    file_->truncate(size_);
    throw;
  }
  size_ += static_cast<Count>(pending_.size());
  pending_.clear();
}

void History::sync() {
  flush();
  file_->sync();
}

}  // namespace devia
