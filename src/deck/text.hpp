#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace devia::deck {

constexpr auto npos = std::string_view::npos;

/// UTF-8 from UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. A byte that is not valid UTF-8 is
/// taken as Windows-1252, which includes Latin-1.
std::string decode(std::string_view bytes);

bool is_ascii(std::string_view text);

/// Takes a line off `text`. It may end in LF, CR LF, CR, or the CR CR LF of a file converted twice.
std::string_view take_line(std::string_view& text);

/// In lower case, and with what word processors type (no-break spaces, dashes, π, ²) turned into ASCII.
std::string plain(std::string_view text);

/// Without the blanks, visible or not, at either end.
std::string_view trim(std::string_view text);

/// In quotes, cut short and with control characters escaped: fit for a message of one line.
std::string shown(std::string_view text);

/// The first of the `names` that take the fewest edits to reach from `word`.
std::string nearest(std::string_view word, const std::vector<std::string>& names);

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || c == '_'; }
constexpr bool is_control(char c) { return static_cast<unsigned char>(c) < ' ' || c == '\x7f'; }

}  // namespace devia::deck
