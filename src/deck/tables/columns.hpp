#pragma once

#include <string>
#include <string_view>

#include "deck/tables/table.hpp"

namespace devia::deck {

/// Two columns of a text file as a function. `columns` is that key's value, or empty. Throws InputError,
/// which begins with "FILE:LINE:", for anything that is ambiguous or no finite number.
Table read_columns(std::string_view bytes, const std::string& file, const std::string& columns);

/// A text that `read_columns` turns into the same bits.
std::string columns_text(const Table& table);

}  // namespace devia::deck
