#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

/// A text's lines, and their cells.
namespace devia::deck {

using Cells = std::vector<std::string_view>;

/// Stands for any run of spaces and tabs.
constexpr char blanks = ' ';

struct Line {
  std::string_view text;  ///< of a comment, without its mark
  std::int64_t number = 0;
  bool comment = false;
  bool after_gap = false;  ///< an empty row comes before it
};

/// The lines that hold more than separators and rules.
class Lines {
 public:
  explicit Lines(std::string_view text) : rest_(text) {}

  /// False after the last.
  bool next(Line& line);

 private:
  std::string_view rest_;
  std::int64_t number_ = 0;
};

/// Fills `cells` with those of `line`, without their quotes and blanks, up to a comment.
void split(std::string_view line, char separator, Cells& cells);

/// The count of cells up to the last that is no text, so without notes and empty cells at the end.
std::size_t width_of(const Cells& cells);

/// What most rows look like.
struct Shape {
  char separator = blanks;
  std::size_t width = 0;
};

/// The ways in which most rows give two or more numbers, the likeliest first. Empty if there is none.
std::vector<Shape> shapes_of(std::string_view text);

}  // namespace devia::deck
