#include "deck/tables/rows.hpp"

#include <algorithm>
#include <map>

#include "deck/tables/numbers.hpp"
#include "deck/text.hpp"

namespace devia::deck {
namespace {

constexpr std::size_t most_cells = 100'000;  // of one row; the rest of it is one more

bool is_space(char c) { return c == ' ' || c == '\t'; }

std::string_view stripped(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  const bool ascii_ends =
      text.empty() || (is_ascii(text.substr(0, 1)) && is_ascii(text.substr(text.size() - 1)));
  return ascii_ends ? text : trim(text);
}

bool has_word(std::string_view text) {
  const auto letters = [](char a, char b) { return is_letter(a | ' ') && is_letter(b | ' '); };
  return std::ranges::adjacent_find(text.substr(0, 200), letters) != text.substr(0, 200).end();
}

/// The length of the mark with which a comment begins here, or 0. #N/A is a cell, and so is the % of "5 %".
std::size_t comment_mark(std::string_view text) {
  if (text.starts_with("//")) return 2;
  if (text.starts_with('#'))
    return is_missing(text.substr(0, text.substr(0, 10).find_first_of(",;\t "))) && text.size() > 1 ? 0 : 1;
  return text.starts_with('!') || (text.starts_with('%') && has_word(text)) ? 1 : 0;
}

/// A semicolon begins a comment, as in a deck, unless it follows an empty cell.
std::size_t leading_comment_mark(std::string_view text) {
  if (text.starts_with(';')) {
    const std::size_t marks = std::min(text.find_first_not_of(';'), text.size());
    return text.find(';', marks) == npos && has_word(text) ? marks : 0;
  }
  return text.starts_with('%') ? 1 : comment_mark(text);
}

/// The end of the cell that begins `text`.
std::size_t end_of_cell(std::string_view text, char separator) {
  const std::size_t quote = text.starts_with('"') ? text.find('"', 1) : npos;
  for (std::size_t i = quote == npos ? 0 : quote; i < text.size(); ++i) {
    if (text[i] == separator) return i;
    if (is_space(text[i]) && (separator == blanks || comment_mark(text.substr(i + 1)) > 0)) return i;
  }
  return text.size();
}

/// How many cells are numbers; 0 if one looks like two numbers, which another separator would part.
std::size_t numbers_in(const Cells& cells) {
  std::size_t count = 0;
  for (const std::string_view cell : cells) {
    if (written_number(cell)) {
      ++count;
    } else if (const std::size_t gap = cell.find_first_of(" \t;"); gap != npos) {
      if (written_number(cell.substr(0, gap)) && starts_as_number(stripped(cell.substr(gap + 1)))) return 0;
    }
  }
  return count;
}

}  // namespace

bool Lines::next(Line& line) {
  for (bool gap = false; !rest_.empty(); gap = true) {
    const std::string_view text = take_line(rest_), bare = stripped(text);
    ++number_;
    if (bare.find_first_not_of(",;|\t \"") == npos ||
        (bare.size() > 2 && bare.find_first_not_of("-=_+:|` ") == npos))
      continue;
    const std::size_t mark = leading_comment_mark(bare);
    line = {mark > 0 ? bare.substr(mark) : text, number_, mark > 0, gap};
    return true;
  }
  return false;
}

void split(std::string_view line, char separator, Cells& cells) {
  cells.clear();
  if (separator != '\t') line = stripped(line);
  if (separator == '|' && line.starts_with('|')) line.remove_prefix(1);
  if (separator == blanks && line.ends_with(';')) line.remove_suffix(1);
  while (true) {
    while (!line.empty() && is_space(line.front()) && (separator != '\t' || line.front() == ' '))
      line.remove_prefix(1);
    if (comment_mark(line) > 0 || (separator == blanks && line.empty())) return;
    const std::size_t end = cells.size() < most_cells ? end_of_cell(line, separator) : line.size();
    std::string_view cell = stripped(line.substr(0, end));
    if (cell.size() > 1 && cell.front() == cell.back() && (cell.front() == '"' || cell.front() == '\''))
      cell = stripped(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
    if (end == line.size()) return;
    line.remove_prefix(end + 1);
  }
}

std::size_t width_of(const Cells& cells) {
  std::size_t width = cells.size();
  const auto is_text = [](std::string_view cell) {
    return cell.empty() || !(starts_as_number(cell) || is_missing(cell));
  };
  while (width > 0 && is_text(cells[width - 1])) --width;
  return width;
}

std::vector<Shape> shapes_of(std::string_view text) {
  // The end of a long file is all rows, whatever stands above them.
  constexpr std::size_t sample = 1 << 16;
  std::map<char, std::map<std::size_t, int>> widths;
  std::map<char, int> rows;
  constexpr std::string_view separators = ";|\t, ";
  const auto count_rows = [&](std::string_view part) {
    Lines lines(part);
    Cells cells;
    for (Line line;
         lines.next(line) && std::ranges::none_of(rows, [](const auto& n) { return n.second > 4000; });) {
      for (const char separator : separators) {
        split(line.text, separator, cells);
        if (line.comment || numbers_in(cells) < 2) continue;
        ++rows[separator];
        ++widths[separator][width_of(cells)];
      }
    }
  };
  if (text.size() > sample)
    count_rows(text.substr(std::min(text.find_first_of("\r\n", text.size() - sample), text.size())));
  if (rows.empty()) count_rows(text);

  int most = 0;
  for (const auto& entry : rows) most = std::max(most, entry.second);
  std::vector<Shape> shapes;
  for (const char separator : separators) {
    if (2 * rows[separator] <= most) continue;
    const auto usual =
        std::ranges::max_element(widths[separator], {}, [](const auto& entry) { return entry.second; });
    shapes.push_back({separator, usual->first});
  }
  return shapes;
}

}  // namespace devia::deck
