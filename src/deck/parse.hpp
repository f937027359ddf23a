#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "deck/tables/sections.hpp"
#include "devia/deck/deck.hpp"

namespace devia::deck {

/// `parse_deck`, with the tables from `source`.
Deck parse(std::string_view bytes, const std::string& name, const std::vector<std::string>& overrides,
           const TableSource& source);

/// The deck's `output.directory`, which needs none of its tables. Throws InputError.
std::string output_directory(std::string_view bytes, const std::string& name,
                             const std::vector<std::string>& overrides);

}  // namespace devia::deck
