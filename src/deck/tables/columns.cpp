#include "deck/tables/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <optional>

#include "deck/tables/header.hpp"
#include "deck/tables/numbers.hpp"
#include "deck/tables/rows.hpp"
#include "deck/text.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia::deck {
namespace {

constexpr auto comment_advice = "if the line is no row, start it with #";

[[noreturn]] void refuse(std::int64_t line, const std::string& cause) {
  throw InputError(fmt::format("{}: {}", line, cause));
}

/// Settles for a whole file which of point and comma is the decimal mark.
class Marks {
 public:
  void note(const Written& number, std::string_view cell, std::int64_t line) {
    if (number.mark == 0) return;
    Seen& first = (number.unsure ? unsure_ : sure_)[number.mark == ','];
    if (first.line == 0) first = {cell, line};
    grouped_ = grouped_ || number.grouped;
  }

  /// The mark that parts thousands in numbers like 1,234, or none.
  char thousands() const {
    const bool comma = sure_[1].line > 0;
    const Seen &sure = sure_[comma], &other = unsure_[!comma];
    if (comma && sure_[0].line > 0) {
      const auto [first, second] = std::ranges::minmax(sure_, {}, &Seen::line);
      refuse(second.line, fmt::format("{} has another decimal mark than {} in line {}", shown(second.cell),
                                      shown(first.cell), first.line));
    }
    if (other.line > 0 && !grouped_) {
      refuse(other.line,
             fmt::format(
                 "{} is ambiguous, as its {} may part thousands or decimals{}; save the table with decimal "
                 "points and no marks between thousands",
                 shown(other.cell), comma ? "point" : "comma",
                 sure.line > 0 ? fmt::format(" beside {} in line {}", shown(sure.cell), sure.line) : ""));
    }
    return other.line == 0 ? '\0' : comma ? '.' : ',';
  }

  bool any() const { return sure_[0].line + sure_[1].line + unsure_[0].line + unsure_[1].line > 0; }

 private:
  struct Seen {
    std::string_view cell;
    std::int64_t line = 0;
  };

  std::array<Seen, 2> sure_, unsure_;  // with a point, and with a comma
  bool grouped_ = false;
};

struct Row {
  std::array<double, 2> numbers{};
  std::int32_t line = 0;
  std::array<char, 2> unsure_marks{};
};

/// Takes the rows from a text, given their shape.
class RowReader {
 public:
  RowReader(std::string_view text, const Shape& shape, const std::string& columns)
      : text_(text), shape_(shape), chosen_(!columns.empty()) {
    if (chosen_) columns_ = find_columns(column_choice(columns), text, shape);
  }

  std::vector<Row> read() {
    Lines lines(text_);
    std::optional<Line> footer;
    for (Line line; lines.next(line);) {
      if (!line.comment) split(line.text, shape_.separator, cells_);
      if (rows_.empty() && !line.comment) skip_margin();
      if (!line.comment && add_row(line)) {
        if (footer)
          refuse(footer->number,
                 fmt::format("{} stands between the rows; {}", shown(footer->text), comment_advice));
      } else if (rows_.empty()) {
        note_heading(line);
      } else if (!line.comment) {
        if (!is_prose(footer || line.after_gap)) refuse_cells(line);
        footer = footer.value_or(line);
      }
    }
    if (rows_.empty()) refuse_columns();
    check_commas();
    const char thousands = marks_.thousands();
    for (Row& row : rows_) {
      for (int k = 0; k < 2 && thousands != 0; ++k) {
        if (row.unsure_marks[k] == thousands) row.numbers[k] = std::round(1000 * row.numbers[k]);
      }
    }
    return std::move(rows_);
  }

 private:
  std::string_view cell(int k) const { return columns_[k] < cells_.size() ? cells_[columns_[k]] : ""; }

  /// A sheet may begin with empty columns. The default choice passes over them.
  void skip_margin() {
    if (chosen_) return;
    const std::size_t margin = std::ranges::find_if_not(cells_, &std::string_view::empty) - cells_.begin();
    columns_ = {margin, margin + 1};
    if (margin + 2 > shape_.width) columns_ = {0, 1};
  }

  bool add_row(const Line& line) {
    const std::array numbers{written_number(cell(0)), written_number(cell(1))};
    if (!numbers[0] || !numbers[1]) return false;
    if (rows_.empty()) check_first_row(line);
    if (rows_.size() == limits::table_rows)
      refuse(line.number, fmt::format("more rows than the limit of {}", limits::table_rows));
    check_shape(line);
    Row& row = rows_.emplace_back(Row{.line = static_cast<std::int32_t>(line.number)});
    for (int k = 0; k < 2; ++k) {
      marks_.note(*numbers[k], cell(k), line.number);
      row.numbers[k] = numbers[k]->value;
      if (numbers[k]->unsure) row.unsure_marks[k] = numbers[k]->mark;
    }
    return true;
  }

  /// A cell too many or too few may have moved the others.
  void check_shape(const Line& line) const {
    if (cells_.size() != count_ && width_of(cells_) != width_) {
      refuse(line.number,
             fmt::format("has {} columns, but line {} has {}{}", width_of(cells_), rows_.front().line, width_,
                         shape_.separator == ',' ? "; a comma cannot part both columns and digits" : ""));
    }
    for (std::size_t i = 0; !chosen_ && i < columns_[0]; ++i) {
      if (!cells_[i].empty())
        refuse(rows_.front().line, fmt::format("column {} is empty, where a number is expected", i + 1));
    }
  }

  void check_first_row(const Line& line) {
    count_ = cells_.size();
    width_ = width_of(cells_);
    if (!damaged_.empty() && (!line.after_gap || headed_)) throw InputError(damaged_);
    if (chosen_ || header_.empty()) return;
    if (columns_[0] > 0 && !header_[columns_[0] - 1].empty() && header_.size() >= width_)
      refuse(line.number, fmt::format("column {} is empty, where a number is expected", columns_[0]));
    if (header_[columns_[0]].empty() && width_ > columns_[0] + 2) {
      refuse(line.number,
             "the first column has no name, and may only count the rows; say which are meant, as in columns "
             "= 2, 3");
    }
  }

  /// A line above the rows is a title or a header, unless it is the first row with a value spoilt.
  void note_heading(const Line& line) {
    if (std::vector<std::string> names = column_names(line.text, shape_); names.size() > columns_[1]) {
      if (header_.empty() || !names.front().empty()) header_ = std::move(names);
    }
    if (line.comment) return;
    const bool has_number = written_number(cell(0)) || written_number(cell(1));
    const bool spoilt = is_spoilt(cell(0)) || is_spoilt(cell(1));
    const bool full = cells_.size() >= shape_.width && width_of(cells_) <= shape_.width;
    const bool all_missing =
        is_missing(cell(0)) && is_missing(cell(1)) && !(cell(0).empty() && cell(1).empty());
    const bool row_like =
        (has_number && (headed_ || (full && spoilt))) || (full && all_missing && !cell(0).starts_with('-'));
    if (row_like && damaged_.empty()) damaged_ = fmt::format("{}: {}", line.number, cell_fault());
    if (row_like) return;
    damaged_.clear();
    names_above_ = std::ranges::count_if(cells_, [](std::string_view name) { return !name.empty(); });
    headed_ = !has_number && width_of(cells_) == 0 && !column_names(line.text, shape_).empty();
  }

  static bool is_spoilt(std::string_view text) {
    return !written_number(text) && (is_missing(text) || starts_as_number(text) || is_digit(text.back()));
  }

  /// Whether a line below the rows is a note. One that stands apart may hold numbers.
  bool is_prose(bool apart) const {
    if (starts_as_number(cell(0)) || (is_missing(cell(0)) && !cell(0).empty())) return false;
    if (apart) return !written_number(cell(1)) || cells_.size() != count_;
    return std::ranges::none_of(cells_,
                                [](std::string_view text) { return std::ranges::any_of(text, is_digit); });
  }

  std::string cell_fault() const {
    const int k = written_number(cell(0)) ? 1 : 0;
    if (cell(k).empty())
      return fmt::format("column {} is empty, where a number is expected", columns_[k] + 1);
    return fmt::format("{} in column {} is not a finite number{}", shown(cell(k)), columns_[k] + 1,
                       is_missing(cell(k)) ? "" : std::string("; ") + comment_advice);
  }

  [[noreturn]] void refuse_cells(const Line& line) const { refuse(line.number, cell_fault()); }

  [[noreturn]] void refuse_columns() {
    Lines lines(text_);
    for (Line line; lines.next(line);) {
      split(line.text, shape_.separator, cells_);
      if (line.comment || width_of(cells_) != shape_.width) continue;
      if (const std::size_t last = std::max(columns_[0], columns_[1]); last >= cells_.size())
        refuse(line.number, fmt::format("has {} columns, so there is no column {}", cells_.size(), last + 1));
      refuse_cells(line);
    }
    refuse(1, "has no rows of numbers in these columns");
  }

  /// 0,5,1,25 may be four numbers or two.
  void check_commas() const {
    if (shape_.separator != ',' || chosen_ || width_ < columns_[0] + 3 || !header_.empty()) return;
    if (marks_.any() && names_above_ < 2) return;
    refuse(rows_.front().line,
           fmt::format("its commas part {} columns, but some may be decimal commas or part thousands; "
                       "if not, give the key columns",
                       width_));
  }

  std::string_view text_;
  Shape shape_;
  bool chosen_;
  std::array<std::size_t, 2> columns_{0, 1};
  Cells cells_;
  std::vector<Row> rows_;
  Marks marks_;
  std::size_t count_ = 0, width_ = 0;  // of the first row's cells
  std::vector<std::string> header_;
  std::ptrdiff_t names_above_ = 0;  // in the last line above the rows
  bool headed_ = false;             // that line names the columns
  std::string damaged_;             // what is wrong with a line below it that is like a row
};

Table function_of(std::vector<Row> rows, Table::Origin origin) {
  const auto x = [](const Row& row) { return row.numbers[0]; };
  const auto same = [](const Row& a, const Row& b) { return a.numbers == b.numbers; };
  rows.erase(std::unique(rows.begin(), rows.end(), same), rows.end());
  const auto step = std::ranges::adjacent_find(rows, std::not_equal_to(), x);
  if (step == rows.end()) refuse(rows.back().line, "a table needs two rows with different x");
  const bool falls = x(step[1]) < x(step[0]);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (falls ? x(rows[i]) > x(rows[i - 1]) : x(rows[i]) < x(rows[i - 1])) {
      refuse(rows[i].line, fmt::format("x turns back from {} to {}; it must rise or fall throughout",
                                       x(rows[i - 1]), x(rows[i])));
    }
    if (i > 1 && x(rows[i]) == x(rows[i - 2])) {
      refuse(rows[i].line,
             fmt::format("x = {} has a third value, but a jump has two; x may need more digits", x(rows[i])));
    }
  }
  if (falls) std::ranges::reverse(rows);
  origin.lowest_line = rows.front().line;
  origin.highest_line = rows.back().line;
  std::vector<Table::Axis> axes(1);
  std::vector<double> values;
  axes[0].points.reserve(rows.size());
  values.reserve(rows.size());
  for (const Row& row : rows) {
    axes[0].points.push_back(x(row));
    values.push_back(row.numbers[1]);
  }
  return {std::move(axes), std::move(values), std::move(origin)};
}

/// With spaces for no-break spaces, as a web page has them. One between thousands becomes an apostrophe.
std::string with_plain_blanks(std::string text) {
  for (const std::string_view space : {"\u00a0", "\u202f", "\u2009"}) {
    if (text.find(space) == npos) continue;
    std::string result;
    std::string_view rest = text;
    for (std::size_t at = rest.find(space); at != npos; at = rest.find(space)) {
      result += rest.substr(0, at);
      rest.remove_prefix(at + space.size());
      const std::string_view before =
          std::string_view(result).substr(result.size() - std::min<std::size_t>(result.size(), 5));
      const std::size_t start = before.find_last_not_of("0123456789") + 1, digits = before.size() - start;
      const bool in_number = digits >= 1 && digits <= 3 && before[start] != '0' &&
                             (start == 0 || before[start - 1] != '.') &&
                             std::min(rest.substr(0, 4).find_first_not_of("0123456789"), rest.size()) == 3;
      result += in_number ? '\'' : ' ';
    }
    text = result.append(rest);
  }
  return text;
}

Table table_in(std::string_view text, const std::string& file, const std::string& columns) {
  if (const std::size_t zero = text.find('\0'); zero != npos) {
    refuse(1 + std::ranges::count(text.substr(0, zero), '\n'),
           "holds zero bytes: it is damaged, or no text file");
  }
  if (text.ends_with('\x1a')) text.remove_suffix(1);  // the end-of-file mark of DOS
  std::string first_fault;
  for (const Shape& shape : shapes_of(text)) {
    try {
      return function_of(RowReader(text, shape, columns).read(), {file, columns});
    } catch (const InputError& error) {
      if (first_fault.empty()) first_fault = error.what();
      if (shape.separator != '\t') break;  // only tabs may also be mere blanks
    }
  }
  if (first_fault.empty())
    refuse(1, "has no row with two numbers, parted by commas, semicolons, tabs or spaces");
  throw InputError(first_fault);
}

}  // namespace

Table read_columns(std::string_view bytes, const std::string& file, const std::string& columns) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0") ||
      bytes.starts_with("\x1f\x8b")) {
    throw InputError(file + ": is a workbook or an archive; save the table as CSV or plain text");
  }
  std::string decoded;
  if (!is_ascii(bytes) || bytes.substr(0, 4).find('\0') != npos) {
    try {
      bytes = decoded = with_plain_blanks(decode(bytes));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", file, error.what()));
    }
    if (bytes.starts_with("\uFEFF")) bytes.remove_prefix(3);
  }
  try {
    return table_in(bytes, file, columns);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}:{}", file, error.what()));
  }
}

std::string columns_text(const Table& table) {
  std::string text;
  for (std::size_t i = 0; i < table.values().size(); ++i)
    fmt::format_to(std::back_inserter(text), "{} {}\n", table.axes().front().points[i], table.values()[i]);
  return text;
}

}  // namespace devia::deck
