#pragma once

#include <mpi.h>

#include <filesystem>
#include <string>
#include <vector>

#include "deck/tables/sections.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/deck.hpp"

/// Decks on all ranks, whose tables one rank reads.
namespace devia {

/// Collective. Only rank 0 calls `source`. Throws InputError.
Deck parse_together(const std::string& bytes, const std::string& name,
                    const std::vector<std::string>& overrides, const deck::TableSource& source,
                    MPI_Comm comm);

/// Gives the tables of `config`, by name.
deck::TableSource tables_of(const Config& config);

/// Reads each table's file, or if that is gone, the copy that the run in one of these directories keeps.
deck::TableSource files_or_copies(const std::vector<std::filesystem::path>& directories);

/// The deck that a run has stored in `name`. Its tables must have the values of those of `config`, so their
/// files are not needed. Throws InputError.
Config parse_stored(const std::string& text, const std::string& name, const Config& config);

/// Thrown by `parse_stored`.
class ChangedTable : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace devia
