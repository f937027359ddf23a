#include "deck/tables/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "deck/tables/table.hpp"
#include "deck/text.hpp"

namespace devia::deck {
namespace {

std::optional<double> in_c_form(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !(std::abs(value) <= largest_in_table))
    return {};
  return value;
}

std::string_view without_sign(std::string_view text) {
  return text.substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
}

/// One to three digits, and then groups of three with `mark` before each.
bool is_in_groups(std::string_view digits, char mark) {
  if (digits.size() < 5 || digits.size() % 4 == 0 || digits.front() == '0') return false;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    if ((digits.size() - i) % 4 == 0 ? digits[i] != mark : !is_digit(digits[i])) return false;
  }
  return true;
}

/// Takes the exponent off `text`, and gives it in C's form. Fortran writes D or Q for E, and no letter at all
/// before three digits.
std::string take_exponent(std::string_view& text) {
  const auto* start = std::ranges::find_if(text, [](char c) { return c > '9' || c == '+' || c == '-'; });
  const std::string_view exponent(start, text.end());
  text.remove_suffix(exponent.size());
  if (exponent.empty()) return "";
  if (std::string_view("eEdDqQ").find(exponent.front()) != npos) return 'e' + std::string(exponent.substr(1));
  const bool bare =
      without_sign(exponent).size() == 3 && exponent.size() == 4 && text.find_first_of(".,") != npos;
  return bare ? 'e' + std::string(exponent) : "?";
}

std::optional<Written> in_any_form(std::string_view cell) {
  std::string_view digits = without_sign(cell);
  const std::string exponent = take_exponent(digits);
  Written number;
  std::size_t point = digits.find_last_of(".,");
  if (point != npos && digits.find(digits[point]) != point) point = npos;  // 1,234,567
  const std::string_view whole = digits.substr(0, point);
  if (point != npos) number.mark = digits[point];
  if (number.mark == ',' && point + 1 == digits.size()) return {};
  if (const auto* group = std::ranges::find_if_not(whole, is_digit); group != whole.end()) {
    if (std::string_view(".,' ").find(*group) == npos || !is_in_groups(whole, *group)) return {};
    number.grouped = *group == '.' || *group == ',';
    if (number.grouped) number.mark = *group == '.' ? ',' : '.';
  }
  std::string text = cell.starts_with('-') ? "-" : "";
  std::ranges::copy_if(whole, std::back_inserter(text), is_digit);
  if (point != npos) text.append(".").append(digits.substr(point + 1));
  const std::optional<double> value = in_c_form(text += exponent);
  if (!value) return {};
  number.value = *value;
  number.unsure = point != npos && exponent.empty() && is_in_groups(digits, number.mark);
  return number;
}

}  // namespace

std::optional<Written> written_number(std::string_view cell) {
  // Most numbers differ from C's by a comma or a D at most, and need no string.
  std::array<char, 48> buffer{};
  if (cell.size() <= buffer.size()) {
    char mark = 0;
    std::ranges::transform(cell, buffer.begin(), [&](char c) {
      if (c == '.' || c == ',') mark = c;
      return c == ',' ? '.' : c == 'D' || c == 'd' ? 'e' : c;
    });
    if (const auto value = in_c_form({buffer.data(), cell.size()}); value && !cell.ends_with(','))
      return Written{*value, mark, false, is_in_groups(without_sign(cell), mark)};
  }
  return is_ascii(cell) ? in_any_form(cell) : in_any_form(plain(cell));
}

bool is_missing(std::string_view cell) {
  constexpr std::array words{"",      "nan",     "nan(ind)", "inf",    "infinity", "∞",      "na",
                             "n/a",   "n.a.",    "null",     "none",   "missing",  "#n/a",   "#nv",
                             "#ref!", "#div/0!", "#value!",  "#name?", "#num!",    "#null!", "#wert!"};
  if (cell.size() > 40) return false;
  const std::string text = plain(cell);
  return text.find_first_not_of("*-?") == npos || std::ranges::find(words, without_sign(text)) != words.end();
}

bool starts_as_number(std::string_view cell) {
  const auto test = [](std::string_view text) {
    text = without_sign(text);
    return !text.empty() && is_digit(text[text.size() > 1 && (text[0] == '.' || text[0] == ',') ? 1 : 0]);
  };
  return is_ascii(cell) ? test(cell) : test(plain(cell));
}

}  // namespace devia::deck
