#pragma once

#include <algorithm>
#include <array>
#include <string>

#include "deck/tables/columns.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/deck.hpp"

namespace devia {

/// Any bytes are either refused in one short line that names the file, or give a deck that resolves to
/// itself. Returns what breaks that rule, or nothing.
inline std::string fault_with(const std::string& bytes) {
  std::string text;
  try {
    text = parse_deck(bytes, "fuzz.ini").config.text;
  } catch (const InputError& error) {
    const std::string message = error.what();
    const bool fit =
        message.starts_with("fuzz.ini") && message.size() < 600 && message.find('\n') == std::string::npos;
    return fit ? "" : "unfit message: " + message;
  }
  return parse_deck(text, "other.ini").config.text == text ? "" : "changed on a second reading: " + text;
}

/// Any bytes are either refused in one short line that names the file, or give a function that stays between
/// its rows and that its copy repeats. Returns what breaks that rule, or nothing.
inline std::string fault_with_table(const std::string& bytes) {
  for (const char* columns : {"", "x, T", "3, 1"}) {
    try {
      const deck::Table table = deck::read_columns(bytes, "fuzz.txt", columns);
      const std::vector<double>&x = table.axes().front().points, &y = table.values();
      for (std::size_t i = 1; i < x.size(); ++i) {
        const double middle = x[i - 1] / 2 + x[i] / 2, value = table(std::array{middle});
        const bool between = value >= std::min(y[i - 1], y[i]) && value <= std::max(y[i - 1], y[i]);
        if (x[i] < x[i - 1] || (middle > x[i - 1] && middle < x[i] && !between)) return "leaves its rows";
      }
      if (deck::read_columns(deck::columns_text(table), "copy", "").checksum() != table.checksum())
        return "its copy differs";
    } catch (const InputError& error) {
      const std::string message = error.what();
      if (!message.starts_with("fuzz.txt:") || message.size() > 600 ||
          message.find('\n') != std::string::npos)
        return "unfit message: " + message;
    }
  }
  return "";
}

}  // namespace devia
