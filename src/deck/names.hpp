#pragma once

#include <vector>

#include "deck/ini.hpp"

namespace devia::deck {

/// Whether `section` is "initial" or "initial.NAME".
bool is_population(const std::string& section);

/// Throws InputError, with the nearest valid name, for an unknown section.
void check_sections(const std::vector<Entry>& sections);

/// Throws InputError for a key that is unknown, given twice, empty, or cut short by what may be no comment.
void check_keys(const std::vector<Entry>& entries);

}  // namespace devia::deck
