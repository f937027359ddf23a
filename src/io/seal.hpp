#pragma once

#include <mpi.h>

#include <filesystem>
#include <optional>
#include <string>

#include "devia/core/vec3.hpp"

namespace devia {

/// A seal is a text at the head of a file, in HDF5's user block, with the file's size and the CRC-32 of all
/// that follows. It can be checked without HDF5, which trusts its own metadata and may crash on damage.
inline constexpr Count seal_bytes = 512;

/// Collective. Seals a closed file, and flushes it to the disk. Unless it is to be `whole`, the CRC ends
/// after 8 MiB, which hold all metadata.
void seal(const std::filesystem::path& path, MPI_Comm comm, bool whole = true);

/// Collective. What is wrong with a sealed file, if anything is. Throws RunError if it cannot be read.
std::optional<std::string> find_damage(const std::filesystem::path& path, MPI_Comm comm);

}  // namespace devia
