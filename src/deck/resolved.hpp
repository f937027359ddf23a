#pragma once

#include <string>
#include <vector>

#include "deck/ini.hpp"
#include "devia/deck/config.hpp"

/// A validated deck, looked up by key. All is in the deck's own units.
namespace devia::deck {

/// Each key of the resolved deck with its value, in the deck's order. An idle key is left out.
std::vector<Entry> resolved_values(const Config& config);

/// Throws InputError if the resolved deck has no such key.
std::string resolved_value(const Config& config, const std::string& key);

/// `text` as a formula in space and time, with the meaning that it has in `key` of this deck. Throws
/// InputError if it is none.
Expression formula_in(const Config& config, const std::string& key, const std::string& text);

}  // namespace devia::deck
