#pragma once

#include <string>
#include <vector>

#include "devia/core/error.hpp"
#include "devia/deck/deck.hpp"

namespace devia {

/// Line 3 has the cells, 4 the length, 7 the end, 10 the density, 14 the model, and 18 is the last.
inline const std::string clean_deck = R"(# A wave.
[grid]
cells = 64
length = 4*pi

[time]
end = 5

[initial]
density = 1 + 1e-2*sin(x)^3
velocity_x = -0.5

[collisions]
model = landau
coefficient = 10

[output]
directory = out
)";

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  if (text.find(from) == std::string::npos) throw std::logic_error("the deck has no " + from);
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline std::string edited(const std::string& from, const std::string& to) {
  return replaced(clean_deck, from, to);
}

inline Deck with(const std::vector<std::string>& overrides) {
  return parse_deck(clean_deck, "wave.ini", overrides);
}

/// The message with which `action` is refused.
template <typename Action>
std::string refusal_of(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

inline std::string refusal(const std::string& bytes, const std::vector<std::string>& overrides = {}) {
  return refusal_of([&] { parse_deck(bytes, "wave.ini", overrides); });
}

}  // namespace devia
