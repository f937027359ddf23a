#pragma once

#include <string>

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

}  // namespace devia
