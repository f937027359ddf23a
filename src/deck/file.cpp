#include "deck/file.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "devia/core/error.hpp"

namespace devia::deck {

void check_size(std::size_t bytes, const std::string& name, const char* kind, std::size_t limit) {
  if (bytes <= limit) return;
  throw InputError(
      fmt::format("{}: the file is larger than the limit of {} MiB for a {}", name, limit >> 20, kind));
}

std::string read_file(const std::filesystem::path& path, const char* kind, std::size_t limit) {
  std::string bytes;
  std::error_code unknown;
  if (const std::size_t size = std::filesystem::file_size(path, unknown); !unknown) {
    check_size(size, path.string(), kind, limit);
    bytes.reserve(size);
  }
  std::ifstream file(path, std::ios::binary);
  // Piece by piece, as a pipe or a device tells no size.
  for (std::array<char, 1 << 14> piece{}; file;) {
    file.read(piece.data(), piece.size());
    bytes.append(piece.data(), file.gcount());
    check_size(bytes.size(), path.string(), kind, limit);
  }
  if (!file.eof()) {
    const std::string cause = std::generic_category().message(errno);
    throw InputError(fmt::format("{}: cannot read the {}: {}", path.string(), kind, cause));
  }
  return bytes;
}

}  // namespace devia::deck
