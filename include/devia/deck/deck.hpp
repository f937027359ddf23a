#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "devia/deck/config.hpp"

namespace devia {

/// A deck that has been read and validated.
struct Deck {
  Config config;
  std::vector<std::string> warnings;  ///< each starts with "FILE:LINE: key:"
};

/// The bytes of a deck file. Throws InputError if it cannot be read or is too large.
std::string read_deck_file(const std::filesystem::path& path);

/// Reads a deck from its bytes. `name` is the file's name, for messages and the default output directory.
/// Each override is "section.key=value", and replaces the deck's own value. Throws InputError.
Deck parse_deck(std::string_view bytes, const std::string& name,
                const std::vector<std::string>& overrides = {});

/// Both of the above, on the calling rank alone.
Deck read_deck(const std::filesystem::path& path, const std::vector<std::string>& overrides = {});

}  // namespace devia
