#pragma once

#include <mpi.h>

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "devia/core/vec3.hpp"

namespace devia {

/// An open file or folder of one rank. A failure throws std::system_error, with the path and the cause.
class Descriptor {
 public:
  /// `flags` are those of open(2).
  Descriptor(std::filesystem::path path, int flags);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  /// A short path that leads here, for this process alone.
  std::filesystem::path alias() const { return "/proc/self/fd/" + std::to_string(descriptor_); }
  Count size() const;
  void read(Count offset, std::span<char> bytes) const;
  void write(Count offset, std::string_view bytes) const;
  void truncate(Count size) const;
  /// Throws unless the disk, the quota and the limit on a file's size allow `size` bytes.
  void allocate(Count size) const;
  void sync() const;
  /// All files of its file system, at about the cost of one. Returns false where that cannot be done.
  bool sync_all() const;
  /// False if another process holds the lock. A file system without locks grants every one.
  bool try_lock() const;

 private:
  [[noreturn]] void fail(std::string_view action, int cause) const;

  std::filesystem::path path_;
  int descriptor_;
};

/// How the name of a file begins until it is whole.
std::filesystem::path partial(const std::filesystem::path& path);
void move_file(const std::filesystem::path& from, const std::filesystem::path& to);
/// A reader finds the old text or the new one, whenever the writer dies.
void replace_text(const std::filesystem::path& path, std::string_view text);
std::string read_text(const std::filesystem::path& path);
/// False also if the path cannot be looked at.
bool is_present(const std::filesystem::path& path);
/// A file that does not exist is no failure.
void remove_file(const std::filesystem::path& path);
void make_folder(const std::filesystem::path& path);
/// Throws unless a file of that size can be written beside `path`.
void require_room(const std::filesystem::path& path, Count bytes);

/// Collective. Runs `work` on rank 0; if it throws, every rank does.
void on_root(MPI_Comm comm, const std::function<void()>& work);
/// Collective. As `on_root`, and gives every rank the result.
std::string from_root(MPI_Comm comm, const std::function<std::string()>& work);

}  // namespace devia
