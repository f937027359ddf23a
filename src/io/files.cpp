#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "devia/core/parallel.hpp"

namespace devia {

namespace fs = std::filesystem;

Descriptor::Descriptor(fs::path path, int flags)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail((flags & O_ACCMODE) == O_RDONLY ? "read" : "write", errno);
}

Descriptor::~Descriptor() { ::close(descriptor_); }

void Descriptor::fail(std::string_view action, int cause) const {
  throw std::system_error(cause, std::generic_category(),
                          fmt::format("cannot {} {}", action, path_.string()));
}

Count Descriptor::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail("read", errno);
  return status.st_size;
}

void Descriptor::read(Count offset, std::span<char> bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = ::pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) fail("read", done == 0 ? EIO : errno);
    bytes = bytes.subspan(done);
    offset += done;
  }
}

void Descriptor::write(Count offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = ::pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) fail("write", done == 0 ? EIO : errno);
    bytes.remove_prefix(done);
    offset += done;
  }
}

void Descriptor::truncate(Count size) const {
  if (::ftruncate(descriptor_, size) != 0) fail("write", errno);
}

void Descriptor::allocate(Count size) const {
#ifdef __linux__
  // Not posix_fallocate, which writes every block where the file system cannot reserve them.
  if (::fallocate(descriptor_, 0, 0, size) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail("write", errno);
#endif
  truncate(size);
  struct statvfs disk {};
  const bool known = ::fstatvfs(descriptor_, &disk) == 0 && disk.f_blocks > 0;
  if (known && std::cmp_less(disk.f_bavail * disk.f_frsize, size)) fail("write", ENOSPC);
}

void Descriptor::sync() const {
  // EINVAL: this file system has nothing to flush, as some say of a folder.
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail("write", errno);
}

bool Descriptor::sync_all() const {
#ifdef __linux__
  return ::syncfs(descriptor_) == 0;
#else
  return false;
#endif
}

bool Descriptor::try_lock() const {
  return ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

fs::path partial(const fs::path& path) { return path.string() + ".part"; }

void move_file(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  if (error) throw std::system_error(error, "cannot write " + to.string());
}

void replace_text(const fs::path& path, std::string_view text) {
  try {
    Descriptor(partial(path), O_WRONLY | O_CREAT | O_TRUNC).write(0, text);
    move_file(partial(path), path);
  } catch (const std::system_error&) {
    ::unlink(partial(path).c_str());
    throw;
  }
}

std::string read_text(const fs::path& path) {
  const Descriptor file(path, O_RDONLY);
  std::string text(file.size(), '\0');
  file.read(0, text);
  return text;
}

bool is_present(const fs::path& path) { return ::access(path.c_str(), F_OK) == 0; }

void remove_file(const fs::path& path) {
  if (::unlink(path.c_str()) == 0 || errno == ENOENT || errno == ENOTDIR) return;
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), "cannot remove " + path.string());
}

void make_folder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw std::system_error(error, "cannot make the folder " + path.string());
}

void require_room(const fs::path& path, Count bytes) {
  const Descriptor probe(partial(path), O_WRONLY | O_CREAT);
  remove_file(partial(path));
  probe.allocate(bytes);
}

void on_root(MPI_Comm comm, const std::function<void()>& work) {
  const bool root = rank_in(comm) == 0;
  together(comm, [&] {
    if (root) work();
  });
}

std::string from_root(MPI_Comm comm, const std::function<std::string()>& work) {
  std::string text;
  on_root(comm, [&] { text = work(); });
  int size = static_cast<int>(text.size());
  check_mpi(MPI_Bcast(&size, 1, MPI_INT, 0, comm));
  text.resize(size);
  check_mpi(MPI_Bcast(text.data(), size, MPI_CHAR, 0, comm));
  return text;
}

}  // namespace devia
