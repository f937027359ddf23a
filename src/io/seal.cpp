#include "io/seal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include "devia/core/parallel.hpp"
#include "io/files.hpp"

namespace devia {
namespace {

namespace fs = std::filesystem;

constexpr Count block_bytes = 1 << 20;
constexpr Count head_bytes = 8 << 20;
constexpr std::string_view title = "Devia checkpoint\n";

std::string size_lines(Count size) { return fmt::format("{}bytes {}\n", title, size); }

std::string head_line() { return fmt::format("of the first {} bytes\n", head_bytes); }

std::string seal_text(Count size, Count covered, std::uint32_t crc) {
  std::string text =
      fmt::format("{}crc32 {:08x}\n{}", size_lines(size), crc, covered < size ? head_line() : "");
  text.resize(seal_bytes, '\0');
  return text;
}

Count shared_size(const fs::path& path, MPI_Comm comm) {
  return std::stoll(from_root(comm, [&] { return std::to_string(Descriptor(path, O_RDONLY).size()); }));
}

/// Each rank reads a share. A CRC is linear: that of the whole is the exclusive or of those of the shares,
/// each carried on through the bytes that follow it.
std::uint32_t crc_after_seal(const fs::path& path, Count size, MPI_Comm comm) {
  const Count share = std::max(block_bytes, size / size_of(comm) + 1);
  const Count begin = seal_bytes + share * rank_in(comm);
  const Count end = std::min(size, begin + share);
  std::uint32_t result = 0;
  together(comm, [&] {
    if (begin >= end) return;
    const Descriptor file(path, O_RDONLY);
    std::vector<char> block;
    uLong crc = 0;
    for (Count at = begin; at < end; at += block_bytes) {
      block.resize(std::min(block_bytes, end - at));
      file.read(at, block);
      crc = crc32_z(crc, reinterpret_cast<const Bytef*>(block.data()), block.size());
    }
    result = static_cast<std::uint32_t>(crc32_combine(crc, 0, size - end));
  });
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &result, 1, MPI_UINT32_T, MPI_BXOR, comm));
  return result;
}

}  // namespace

void seal(const fs::path& path, MPI_Comm comm, bool whole) {
  const Count size = shared_size(path, comm);
  const Count covered = whole ? size : std::min(size, head_bytes);
  const std::uint32_t crc = crc_after_seal(path, covered, comm);
  on_root(comm, [&] {
    const Descriptor file(path, O_WRONLY);
    file.write(0, seal_text(size, covered, crc));
    file.sync();
  });
}

std::optional<std::string> find_damage(const fs::path& path, MPI_Comm comm) {
  const Count size = shared_size(path, comm);
  const std::string head = from_root(comm, [&] {
    std::string text(std::min(size, seal_bytes), '\0');
    Descriptor(path, O_RDONLY).read(0, text);
    return text;
  });
  if (!head.starts_with(title)) return "it does not begin as a Devia checkpoint does";
  if (!head.starts_with(size_lines(size)))
    return fmt::format("its {} bytes are not the size that was written", size);
  const Count covered = head.find(head_line()) == std::string::npos ? size : std::min(size, head_bytes);
  if (head != seal_text(size, covered, crc_after_seal(path, covered, comm))) return "its checksum is wrong";
  return std::nullopt;
}

}  // namespace devia
