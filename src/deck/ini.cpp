#include "deck/ini.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "deck/text.hpp"
#include "devia/core/error.hpp"

namespace devia::deck {
namespace {

constexpr std::string_view comment_marks = "#;";

struct Quotes {
  std::string_view open, close;
};

std::optional<Quotes> opening_quotes(std::string_view text) {
  constexpr std::array<Quotes, 6> kinds{
      {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"‘", "’"}, {"„", "“"}, {"«", "»"}}};
  for (const Quotes& quotes : kinds) {
    if (text.starts_with(quotes.open)) return quotes;
  }
  return std::nullopt;
}

/// Takes a quoted string off the front of `text`. A doubled quote stands for itself; a backslash is no
/// escape.
std::optional<std::string> take_quoted(std::string_view& text, const Quotes& quotes) {
  std::string value;
  text.remove_prefix(quotes.open.size());
  for (std::size_t end = text.find(quotes.close); end != npos; end = text.find(quotes.close)) {
    value += text.substr(0, end);
    text.remove_prefix(end + quotes.close.size());
    if (!text.starts_with(quotes.close)) return value;
    value += quotes.close;
    text.remove_prefix(quotes.close.size());
  }
  return std::nullopt;
}

std::string_view before_comment(std::string_view text) {
  return trim(text.substr(0, text.find_first_of(comment_marks)));
}

std::string name_from(std::string_view text) { return std::string(trim(plain(text))); }

std::string read_section(std::string_view line) {
  const std::string_view header = before_comment(line);
  if (header.find(']') != header.size() - 1) {
    throw InputError(
        fmt::format("{} is no section header: write [name] on a line of its own", shown(header)));
  }
  return name_from(header.substr(1, header.size() - 2));
}

void read_value(std::string_view text, Entry& entry) {
  if (const auto quotes = opening_quotes(text)) {
    std::string_view rest = text;
    const auto value = take_quoted(rest, *quotes);
    if (!value) throw InputError(fmt::format("{}: the quote in {} is never closed", entry.name, shown(text)));
    if (before_comment(rest).empty()) {
      entry.value = *value;
      return;
    }
  }
  entry.value = before_comment(text);
  if (text.find_first_of(comment_marks) == entry.value.size())
    entry.touching = text.substr(entry.value.size());
}

Entry read_key(std::string_view line, const std::string& section) {
  const std::size_t equals = before_comment(line).find_first_of("=:");
  const std::string key = name_from(line.substr(0, equals));
  if (equals == npos || key.empty() || key.size() > 200 || std::any_of(key.begin(), key.end(), is_control)) {
    throw InputError(fmt::format("{} is neither 'key = value' nor '[section]'; a comment starts with # or ;",
                                 shown(line)));
  }
  Entry entry;
  entry.name = section.empty() ? key : section + "." + key;
  read_value(trim(line.substr(equals + 1)), entry);
  return entry;
}

}  // namespace

Ini read_ini(std::string_view bytes, const std::string& file) {
  Ini ini;
  std::string origin = file;
  try {
    const std::string text = decode(bytes);
    if (text.find('\0') != npos) throw InputError("holds zero bytes: it is damaged, or no text file");
    std::string_view rest = text;
    if (rest.ends_with('\x1a')) rest.remove_suffix(1);  // the end-of-file mark of DOS
    std::string section;
    for (int number = 1; !rest.empty(); ++number) {
      const std::string_view line = trim(take_line(rest));
      if (before_comment(line).empty()) continue;
      origin = fmt::format("{}:{}", file, number);
      if (line.front() == '[') {
        section = read_section(line);
        if (section.size() > 200) throw InputError(fmt::format("the name {} is too long", shown(section)));
        ini.sections.push_back({section, "", origin, ""});
      } else {
        ini.keys.push_back(read_key(line, section));
        ini.keys.back().origin = origin;
      }
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", origin, error.what()));
  }
  return ini;
}

std::string unquoted(std::string_view value) {
  std::string_view rest = trim(value);
  const auto quotes = opening_quotes(rest);
  const auto inside = quotes ? take_quoted(rest, *quotes) : std::nullopt;
  return inside && rest.empty() ? *inside : std::string(value);
}

std::string quoted_if_needed(const std::string& value) {
  if (before_comment(value) == value && !opening_quotes(value)) return value;
  std::string result = "\"";
  for (const char c : value) result.append(c == '"' ? 2 : 1, c);
  return result + '"';
}

}  // namespace devia::deck
