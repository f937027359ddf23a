#include "deck/values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>

#include "deck/ini.hpp"
#include "deck/text.hpp"
#include "deck/tokens.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/expression.hpp"

namespace devia::deck {
namespace {

std::string word_from(const std::string& text) { return std::string(trim(plain(text))); }

std::vector<std::string> split(std::string_view text, std::string_view marks) {
  std::vector<std::string> parts;
  for (std::size_t end = 0; end != std::string_view::npos;
       text.remove_prefix(std::min(end + 1, text.size()))) {
    end = text.find_first_of(marks);
    parts.emplace_back(text.substr(0, end));
  }
  return parts;
}

/// Without the brackets around a whole list. In (1 + 2)*(3 + 4) the outer two are no pair.
std::string unbracketed(const std::string& text) {
  std::string list = word_from(text);
  const std::size_t kind = std::string_view("([{").find(list.empty() ? ' ' : list.front());
  if (kind == std::string_view::npos) return list;
  int depth = 0;
  const auto closing = std::find_if(list.begin(), list.end(), [&, open = list.front()](char c) {
    depth += c == open ? 1 : c == ")]}"[kind] ? -1 : 0;
    return depth == 0;
  });
  return closing == list.end() - 1 ? list.substr(1, list.size() - 2) : list;
}

/// Turns each x between two items into a comma, and leaves those of exp and max.
std::string with_commas(const std::string& list, bool cross_parts) {
  constexpr std::string_view cross = "×";
  std::string result;
  for (std::string_view rest = list; !rest.empty();) {
    const bool in_name = (result.ends_with('e') && rest.starts_with("xp")) || result.ends_with("ma");
    const bool at_cross = cross_parts && rest.starts_with(cross);
    result += at_cross || (rest.front() == 'x' && !in_name) ? ',' : rest.front();
    rest.remove_prefix(at_cross ? cross.size() : 1);
  }
  return result;
}

}  // namespace

double number(const std::string& text, const Vocabulary& vocabulary) {
  const Expression expression(text, Expression::Variables::space, vocabulary);
  for (int axis = 0; axis < 3; ++axis) {
    if (expression.depends_on(axis)) {
      throw InputError(
          fmt::format("must be a constant, but {} uses the variable {}", shown(text), "xyz"[axis]));
    }
  }
  const double value = expression({});
  if (!expression.fault().empty()) throw InputError(expression.fault());
  if (!std::isfinite(value)) throw InputError(fmt::format("{} is not a finite number", shown(text)));
  return value + 0.0;  // -0 becomes 0
}

double positive(const std::string& text, const Vocabulary& vocabulary) {
  const double value = number(text, vocabulary);
  if (value <= 0) throw InputError(fmt::format("must be positive, but is {}", value));
  if (!std::isnormal(value)) throw InputError(fmt::format("{} is too small to compute with", value));
  return value;
}

double at_least(double least, const std::string& text, const Vocabulary& vocabulary) {
  const double value = number(text, vocabulary);
  if (value < least) {
    throw InputError(least == 0 ? fmt::format("must not be negative, but is {}", value)
                                : fmt::format("must be at least {}, but is {}", least, value));
  }
  return value;
}

Count whole(const std::string& text, Count least, Count most, const Vocabulary& vocabulary) {
  const double value = number(text, vocabulary), rounded = std::round(value);
  // 0.1*30 is whole, bar round-off.
  if (std::abs(value - rounded) > std::min(1e-3, 1e-14 * std::abs(value))) {
    throw InputError(fmt::format("must be a whole number, but is {}", value));
  }
  if (rounded < static_cast<double>(least)) {
    throw InputError(fmt::format("must be at least {}, but is {}", least, value));
  }
  if (rounded > static_cast<double>(most))
    throw InputError(fmt::format("{} is above the limit of {}", value, most));
  return static_cast<Count>(rounded);
}

std::uint64_t seed(const std::string& text) {
  const std::string digits = word_from(text);
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc::result_out_of_range) throw InputError("must be below 2^64");
  if (error == std::errc{} && end == digits.data() + digits.size()) return value;
  return whole(text, 0, (Count{1} << 53) - 1);  // a formula is exact only so far
}

double seconds(const std::string& text) {
  const std::string clock = word_from(text);
  if (clock.find(':') == std::string::npos || clock.find('?') != std::string::npos) return positive(text);
  const std::size_t dash = clock.find('-');
  std::vector<std::string> parts = split(dash == std::string::npos ? clock : clock.substr(dash + 1), ":");
  parts.insert(parts.begin(), dash == std::string::npos ? "0" : clock.substr(0, dash));
  const auto is_count = [](const std::string& part) {
    return !part.empty() && part.size() < 9 && std::all_of(part.begin(), part.end(), is_digit);
  };
  if (parts.size() != 4 || !std::all_of(parts.begin(), parts.end(), is_count) || std::stoi(parts[2]) > 59 ||
      std::stoi(parts[3]) > 59) {
    throw InputError(fmt::format("{} is none of seconds, HH:MM:SS and DAYS-HH:MM:SS", shown(text)));
  }
  return positive(fmt::format("(({}*24 + {})*60 + {})*60 + {}", parts[0], parts[1], parts[2], parts[3]));
}

bool boolean(const std::string& text) {
  for (const char* word : {"true", "yes", "on", "1", ".true."}) {
    if (says(text, word)) return true;
  }
  for (const char* word : {"false", "no", "off", "0", ".false."}) {
    if (says(text, word)) return false;
  }
  return choice(text, {"true", "false"}) == 0;
}

std::size_t choice(const std::string& text, const std::vector<std::string>& names) {
  std::string word = word_from(text);
  std::replace(word.begin(), word.end(), '_', '-');
  const auto found = std::find(names.begin(), names.end(), word);
  if (found != names.end()) return found - names.begin();
  throw InputError(fmt::format("{} is none of {}; did you mean {}?", shown(text), fmt::join(names, ", "),
                               nearest(word, names)));
}

bool says(const std::string& text, const std::string& word) { return word_from(text) == word; }

std::string folder(const std::string& text) {
  if (text.size() > 4000 || std::any_of(text.begin(), text.end(), is_control)) {
    throw InputError(
        fmt::format("{} is too long for a folder's name, or has a control character", shown(text)));
  }
  if (text != "~" && !text.starts_with("~/")) return text;
  const char* home = std::getenv("HOME");
  if (home == nullptr) throw InputError("starts with ~, but HOME is not set");
  return home + text.substr(1);
}

std::vector<std::string> words(const std::string& text) {
  std::vector<std::string> list = split(unbracketed(text), ", ");
  std::erase(list, "");
  for (std::string& word : list) word = unquoted(word);
  return list;
}

std::vector<std::string> items(const std::string& text, bool cross_parts) {
  std::string list = unbracketed(text);
  if (trim(list).ends_with(',')) list.erase(list.rfind(','));
  std::erase_if(list, [](char c) { return c == '"' || c == '\''; });
  const std::vector<Token> tokens = tokenize(with_commas(list, cross_parts));
  std::vector<std::string> result(1);
  int depth = 0, commas = 0, blanks = 0;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const Token& token = tokens[i];
    if (depth == 0 && token.text == ",") {
      ++commas;
      result.emplace_back();
      continue;
    }
    if (depth == 0 && i > 0 && tokens[i - 1].ends_operand() && token.starts_operand()) {
      // "4 pi" and "2 (1 + 3)" may be products, so they stay one item, which is refused for its missing
      // operator.
      const bool product = tokens[i - 1].kind == Token::Kind::number && token.kind != Token::Kind::number;
      const bool call =
          tokens[i - 1].kind == Token::Kind::name && tokens[i - 1].text != "pi" && token.text == "(";
      if (!product && !call) {
        ++blanks;
        result.emplace_back();
      }
    }
    depth += token.text == "(" ? 1 : token.text == ")" ? -1 : 0;
    result.back() += result.back().empty() ? token.text : " " + token.text;
  }
  if (commas > 0 && blanks > 0) {
    throw InputError(fmt::format("{} parts its values in two ways; if it has a decimal comma, write a point",
                                 shown(text)));
  }
  return result;
}

}  // namespace devia::deck
