#pragma once

#include <filesystem>
#include <string>

namespace devia::deck {

/// Throws InputError, which names the file and calls it a `kind`, if there are more than `limit` bytes.
void check_size(std::size_t bytes, const std::string& name, const char* kind, std::size_t limit);

/// The bytes of a file, a pipe or a device. Throws InputError if it cannot be read or is too large.
std::string read_file(const std::filesystem::path& path, const char* kind, std::size_t limit);

}  // namespace devia::deck
