#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace devia::deck {

struct Token {
  enum class Kind { number, name, symbol };
  Kind kind;
  std::string text;  ///< in its one spelling: `^` for `**`, `1e-05` for `1.d-5`

  bool starts_operand() const { return kind != Kind::symbol || text == "("; }
  bool ends_operand() const { return kind != Kind::symbol || text == ")"; }
};

/// The numbers, names and symbols of a formula. Throws InputError for anything else.
std::vector<Token> tokenize(std::string_view formula);

/// The tokens as one would type them.
std::string spell(const std::vector<Token>& tokens);

/// In the fewest characters, for the evaluator.
std::string compact(const std::vector<Token>& tokens);

}  // namespace devia::deck
