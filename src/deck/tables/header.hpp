#pragma once

#include <array>
#include <string>
#include <vector>

#include "deck/tables/rows.hpp"

namespace devia::deck {

/// The names that a line gives to `width` columns; empty if it has another count of them. It may part them
/// otherwise than the rows do, and a name may have blanks, as in "x / microns".
std::vector<std::string> column_names(std::string_view line, const Shape& shape);

/// The two items of the key `columns`. Throws InputError.
std::array<std::string, 2> column_choice(const std::string& text);

/// The places of the chosen columns, from 0. A name is looked up in the lines above the rows: as it is, in
/// any case, and then without the header's unit. Throws InputError.
std::array<std::size_t, 2> find_columns(const std::array<std::string, 2>& choice, std::string_view text,
                                        const Shape& shape);

}  // namespace devia::deck
