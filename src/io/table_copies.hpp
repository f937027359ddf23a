#pragma once

#include <filesystem>

#include "devia/deck/config.hpp"

/// The copies of a deck's tables in a run's directory, as one rank writes them. A failure throws.
namespace devia {

/// Under the names that the stored deck gives them. A copy holds only the columns or the mesh in use.
void write_table_copies(const std::filesystem::path& directory, const Config& config);

/// Removes the copies of an earlier run whose values no table of `config` has.
void remove_other_table_copies(const std::filesystem::path& directory, const Config& config);

}  // namespace devia
