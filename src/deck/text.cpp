#include "deck/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <utility>

#include "devia/core/error.hpp"

namespace devia::deck {
namespace {

using namespace std::string_view_literals;
namespace utf = boost::locale::utf;

void append(std::string& text, utf::code_point point) {
  utf::utf_traits<char>::encode(point, std::back_inserter(text));
}

constexpr auto is_ascii_char = [](char c) { return static_cast<unsigned char>(c) < 0x80; };

bool is_valid(utf::code_point point) { return point != utf::illegal && point != utf::incomplete; }

/// Takes the first character off `text`.
utf::code_point take(std::string_view& text) {
  const char* next = text.data();
  const utf::code_point point = utf::utf_traits<char>::decode(next, text.data() + text.size());
  if (is_valid(point)) {
    text.remove_prefix(next - text.data());
    return point;
  }
  constexpr auto windows_1252 = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ"sv;  // from 0x80
  const auto byte = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  return byte < 0xA0 ? windows_1252.at(byte - 0x80) : byte;
}

template <typename Unit>
std::string decode_wide(std::string_view bytes, bool big_endian) {
  constexpr std::size_t width = sizeof(Unit);
  const auto broken = fmt::format("starts as UTF-{} text, but is damaged or no text file", 8 * width);
  if (bytes.size() % width != 0) throw InputError(broken);
  const auto unit_at = [&](std::size_t i) {
    std::uint32_t unit = 0;
    for (std::size_t k = 0; k < width && i < bytes.size(); ++k)
      unit |= std::uint32_t{static_cast<unsigned char>(bytes[i + k])}
              << (8 * (big_endian ? width - 1 - k : k));
    return static_cast<Unit>(unit);
  };
  std::string text;
  text.reserve(bytes.size() / width);
  for (std::size_t i = 0; i < bytes.size();) {
    if (const Unit unit = unit_at(i); unit < 0x80) {
      text += static_cast<char>(unit);
      i += width;
      continue;
    }
    const std::array<Unit, 2> pair{unit_at(i), unit_at(i + width)};
    const Unit* next = pair.data();
    const utf::code_point point = utf::utf_traits<Unit>::decode(next, pair.data() + pair.size());
    if (!is_valid(point)) throw InputError(broken);
    append(text, point);
    i += width * (next - pair.data());
  }
  return text;
}

bool is_blank(utf::code_point point) {
  return U" \t\f\v\r\n\u00a0\u202f\u205f\u3000"sv.find(point) != std::u32string_view::npos ||
         (point >= 0x2000 && point <= 0x200A);
}

bool is_invisible(utf::code_point point) {
  return (point >= 0x200B && point <= 0x200F) || (point >= 0x202A && point <= 0x202E) || point == 0x2060 ||
         point == 0xFEFF;
}

/// Optimal string alignment: insertions, deletions, substitutions and swaps of neighbours.
std::size_t edits(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), last(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older = std::exchange(last, row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string decode(std::string_view bytes) {
  // Without a mark, the zeros beside the first character, which is ASCII in any deck, give the encoding away.
  const auto zero = [&](std::size_t i) { return i < bytes.size() && bytes[i] == '\0'; };
  if (zero(0) && zero(1)) return decode_wide<std::uint32_t>(bytes, true);
  if (zero(2) && zero(3)) return decode_wide<std::uint32_t>(bytes, false);
  if (zero(0) || bytes.starts_with("\xFE\xFF")) return decode_wide<std::uint16_t>(bytes, true);
  if (zero(1) || bytes.starts_with("\xFF\xFE")) return decode_wide<std::uint16_t>(bytes, false);
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t run = std::ranges::find_if_not(bytes, is_ascii_char) - bytes.begin();
    text += bytes.substr(0, run);
    bytes.remove_prefix(run);
    if (!bytes.empty()) append(text, take(bytes));
  }
  return text;
}

bool is_ascii(std::string_view text) { return std::ranges::all_of(text, is_ascii_char); }

std::string_view take_line(std::string_view& text) {
  const std::string_view line(text.begin(),
                              std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; }));
  text.remove_prefix(line.size());
  const std::size_t ending = text.starts_with("\r\r\n") ? 3 : text.starts_with("\r\n") ? 2 : 1;
  text.remove_prefix(std::min(ending, text.size()));
  return line;
}

std::string plain(std::string_view text) {
  constexpr std::array<std::pair<std::u32string_view, std::string_view>, 12> spellings{{
      {U"−‐‑‒–—", "-"},
      {U"·⋅∗", "*"},
      {U"÷", "/"},
      {U"π", "pi"},
      {U"\u00b5\u03bc", "u"},
      {U"⁻", "^-"},
      {U"²", "^2"},
      {U"³", "^3"},
      {U"≤", "<="},
      {U"≥", ">="},
      {U"≠", "!="},
      {U"\u00ad", ""},
  }};
  std::string result;
  while (!text.empty()) {
    utf::code_point point = take(text);
    if (is_invisible(point)) continue;
    if (is_blank(point)) point = ' ';
    if (point > 0xFF00 && point < 0xFF5F) point -= 0xFEE0;  // full-width ASCII
    if (point >= 'A' && point <= 'Z') point += 'a' - 'A';
    const auto* spelling = std::find_if(spellings.begin(), spellings.end(), [&](const auto& entry) {
      return point > 0x7F && entry.first.find(point) != std::u32string_view::npos;
    });
    if (spelling == spellings.end()) {
      append(result, point);
    } else {
      const bool in_power = result.ends_with("^-") && spelling->second.starts_with('^');  // as in cm⁻³
      result += spelling->second.substr(in_power ? 1 : 0);
    }
  }
  return result;
}

std::string_view trim(std::string_view text) {
  std::size_t first = text.size(), last = text.size();
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t start = text.size() - rest.size();
    const utf::code_point point = take(rest);
    if (is_blank(point) || is_invisible(point)) continue;
    first = std::min(first, start);
    last = text.size() - rest.size();
  }
  return text.substr(first, last - first);
}

std::string shown(std::string_view text) {
  std::string result = "'";
  while (!text.empty() && result.size() < 60) {
    const utf::code_point point = take(text);
    if (point < ' ' || (point >= 0x7F && point < 0xA0)) {
      result += fmt::format("\\x{:02x}", point);
    } else {
      append(result, point);
    }
  }
  return result + (text.empty() ? "'" : "...'");
}

std::string nearest(std::string_view word, const std::vector<std::string>& names) {
  word = word.substr(0, 100);
  const auto cost = [&](const std::string& name) {
    // A name cut short, or lengthened, is a better guess than its count of edits says.
    const bool part =
        std::min(word.size(), name.size()) > 2 && (name.starts_with(word) || word.starts_with(name));
    const std::size_t count = edits(word, name);
    return part ? 10 * std::min<std::size_t>(count, 1) + std::min<std::size_t>(count, 9) : 12 * count;
  };
  return *std::min_element(names.begin(), names.end(),
                           [&](const auto& a, const auto& b) { return cost(a) < cost(b); });
}

}  // namespace devia::deck
