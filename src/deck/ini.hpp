#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace devia::deck {

/// One `key = value` line, or one `[section]` line.
struct Entry {
  std::string name;      ///< "section.key" or "section", in lower case
  std::string value;     ///< without its quotes and its comment
  std::string origin;    ///< "FILE:LINE", or "command line"
  std::string touching;  ///< a comment that follows the value with no blank between them
};

struct Ini {
  std::vector<Entry> sections;
  std::vector<Entry> keys;
};

/// Splits a file in any encoding into its lines. Throws InputError for a line that is neither kind.
Ini read_ini(std::string_view bytes, const std::string& file);

/// The text between the quotes, if `value` is all in quotes; else `value`.
std::string unquoted(std::string_view value);

/// `value` as a deck must spell it for `read_ini` to give it back.
std::string quoted_if_needed(const std::string& value);

}  // namespace devia::deck
