#pragma once

#include <optional>
#include <string_view>

namespace devia::deck {

/// A number as a spreadsheet, a Fortran program or a person writes it.
struct Written {
  double value = 0;
  char mark = 0;         ///< the decimal mark that it has or implies: '.', ',' or none
  bool grouped = false;  ///< the other of these two marks parts its thousands
  bool unsure = false;   ///< like 1,234: the mark may part thousands instead
};

/// Nothing unless all of `cell` is a finite number.
std::optional<Written> written_number(std::string_view cell);

/// Whether `cell` is empty, or what programs write for a missing value: NaN, n/a, #DIV/0!, ****.
bool is_missing(std::string_view cell);

/// Whether `cell` begins as a number does.
bool starts_as_number(std::string_view cell);

}  // namespace devia::deck
