#include "devia/io/directory.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <system_error>
#include <thread>
#include <utility>

#include "devia/core/error.hpp"
#include "io/files.hpp"

namespace devia {
namespace {

namespace fs = std::filesystem;

struct Entry {
  fs::path path;
  Count step;
  bool whole;
};

/// The files of a series, with the drafts and MPI's lock files that a killed job has left.
std::vector<Entry> entries_of(const Series& series) {
  std::vector<Entry> entries;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(series.folder, error)) {
    const std::string name = entry.path().filename().string();
    if (!name.starts_with(series.stem + '_')) continue;
    Count step = -1;
    const auto read = std::from_chars(name.data() + series.stem.size() + 1, name.data() + name.size(), step);
    if (read.ec != std::errc() || step < 0) continue;
    const std::string whole = series.file(step).filename().string();
    if (name == whole || name.starts_with(partial(whole).string())) {
      entries.push_back({entry.path(), step, name == whole});
    }
  }
  if (error && error != std::errc::no_such_file_or_directory && error != std::errc::not_a_directory) {
    throw std::system_error(error, "cannot read the folder " + series.folder.string());
  }
  return entries;
}

fs::path pointer_of(const Series& series) { return series.folder / (series.stem + ".pmd"); }

}  // namespace

fs::path Series::file(Count step) const { return folder / fmt::format("{}_{}.h5", stem, step); }

std::vector<Count> Series::steps() const {
  std::vector<Count> steps;
  for (const Entry& entry : entries_of(*this)) {
    if (entry.whole) steps.push_back(entry.step);
  }
  std::ranges::sort(steps);
  return steps;
}

void Series::remove_after(Count step) const {
  for (const Entry& entry : entries_of(*this)) {
    if (entry.step > step || !entry.whole) remove_file(entry.path);
  }
}

void Series::keep_newest(int count) const {
  const std::vector<Count> all = steps();
  for (std::size_t i = 0; i + count < all.size(); ++i) remove_file(file(all[i]));
}

void Series::sync_after(Count step) const {
  const std::vector<Count> all = steps();
  if (all.empty() || all.back() <= step) return;
  constexpr std::ptrdiff_t most_one_by_one = 64;
  if (all.end() - std::ranges::upper_bound(all, step) > most_one_by_one &&
      Descriptor(folder, O_RDONLY).sync_all())
    return;
  for (const Count other : all) {
    if (other > step) Descriptor(file(other), O_RDONLY).sync();
  }
  Descriptor(folder, O_RDONLY).sync();
}

void Series::announce() const {
  make_folder(folder);
  replace_text(pointer_of(*this), stem + "_%T.h5\n");
}

Directory::Directory(fs::path path) : path_(std::move(path)) {}

Directory::~Directory() = default;

bool Directory::holds_run() const {
  return is_present(deck()) || is_present(history()) || is_present(summary()) || !fields().steps().empty() ||
         !phase_space().steps().empty() || !checkpoints().steps().empty();
}

void Directory::lock(double patience) {
  if (lock_ || !is_present(path_)) return;
  auto folder = std::make_unique<Descriptor>(path_, O_RDONLY | O_DIRECTORY);
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(patience);
  while (!folder->try_lock()) {
    if (std::chrono::steady_clock::now() >= deadline) {
      throw InputError(fmt::format("output.directory: another run is writing to {}", path_.string()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  lock_ = std::move(folder);
}

void Directory::remove_after(Count step) const {
  // Checkpoints go first: a job that dies here must not leave one without the snapshots before it.
  for (const Series& series : {checkpoints(), fields(), phase_space()}) {
    series.remove_after(step);
    if (step >= 0 || series.folder == path_) continue;
    remove_file(pointer_of(series));
    std::error_code not_empty;
    if (fs::is_directory(fs::symlink_status(series.folder, not_empty))) fs::remove(series.folder, not_empty);
  }
}

}  // namespace devia
