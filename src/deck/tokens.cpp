#include "deck/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "deck/text.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia::deck {
namespace {

std::size_t skip_digits(std::string_view text, std::size_t i) {
  while (i < text.size() && is_digit(text[i])) ++i;
  return i;
}

Token take_number(std::string_view& text) {
  std::size_t end = skip_digits(text, 0);
  if (text.substr(end).starts_with('.')) end = skip_digits(text, end + 1);
  if (end + 1 < text.size() && (text[end] == 'e' || text[end] == 'd')) {
    const std::size_t digits = end + (text[end + 1] == '+' || text[end + 1] == '-' ? 2 : 1);
    if (skip_digits(text, digits) > digits) end = skip_digits(text, digits);
  }
  std::string number(text.substr(0, end));
  std::replace(number.begin(), number.end(), 'd', 'e');
  double value = 0;
  const auto error = std::from_chars(number.data(), number.data() + number.size(), value).ec;
  if (error == std::errc::result_out_of_range) {
    throw InputError(fmt::format("{} is beyond the range of a finite number", shown(number)));
  }
  if (error != std::errc{} || text.substr(end).starts_with('.')) {
    throw InputError(fmt::format("{} is not a number", shown(text.substr(0, text.find(' ')))));
  }
  text.remove_prefix(end);
  return {Token::Kind::number, fmt::format("{}", value)};
}

Token take_name(std::string_view& text) {
  std::size_t end = 0;
  while (end < text.size() && (is_letter(text[end]) || is_digit(text[end]))) ++end;
  const std::string name(text.substr(0, end));
  text.remove_prefix(end);
  if (name == "and") return {Token::Kind::symbol, "&&"};
  if (name == "or") return {Token::Kind::symbol, "||"};
  return {Token::Kind::name, name};
}

Token take_symbol(std::string_view& text) {
  constexpr std::array<std::string_view, 20> symbols{"**", "×", "<=", ">=", "==", "!=", "&&", "||", "+", "-",
                                                     "*",  "/", "^",  "<",  ">",  "?",  ":",  "(",  ")", ","};
  for (const std::string_view symbol : symbols) {
    if (!text.starts_with(symbol)) continue;
    text.remove_prefix(symbol.size());
    return {Token::Kind::symbol, std::string(symbol == "**" ? "^" : symbol == "×" ? "*" : symbol)};
  }
  if (text.front() == '=') throw InputError("a formula cannot assign; to compare, write ==");
  throw InputError(fmt::format("unexpected character at {}", shown(text)));
}

}  // namespace

std::vector<Token> tokenize(std::string_view formula) {
  const std::string ascii = plain(formula);
  std::vector<Token> tokens;
  for (std::string_view text = ascii; !text.empty() && tokens.size() <= limits::expression_length;) {
    const char c = text.front();
    if (c == ' ') {
      text.remove_prefix(1);
    } else {
      tokens.push_back(is_digit(c) || c == '.' ? take_number(text)
                       : is_letter(c)          ? take_name(text)
                                               : take_symbol(text));
    }
  }
  const auto typed =
      std::ranges::count_if(trim(formula), [](char c) { return (c & 0xC0) != 0x80; });  // UTF-8
  if (std::min<std::size_t>(typed, spell(tokens).size()) > limits::expression_length) {
    throw InputError(
        fmt::format("the formula is longer than the limit of {} characters", limits::expression_length));
  }
  return tokens;
}

std::string spell(const std::vector<Token>& tokens) {
  std::string text;
  bool after_operand = false;
  for (const Token& token : tokens) {
    const bool tight = token.kind != Token::Kind::symbol || token.text.find_first_of("*/^()") == 0;
    if (token.text == ",") {
      text += ", ";
    } else {
      text += tight || !after_operand ? token.text : " " + token.text + " ";
    }
    after_operand = token.ends_operand();
  }
  return text;
}

std::string compact(const std::vector<Token>& tokens) {
  std::string text;
  for (const Token& token : tokens) {
    std::string word = token.text;
    if (token.kind == Token::Kind::number) {
      std::array<char, 32> digits{};
      double value = 0;
      std::from_chars(word.data(), word.data() + word.size(), value);
      word.assign(digits.begin(), std::to_chars(digits.begin(), digits.end(), value).ptr);
    }
    text += word;
  }
  return text;
}

}  // namespace devia::deck
