#include "deck/tables/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <optional>

#include "deck/tables/numbers.hpp"
#include "deck/text.hpp"
#include "devia/core/error.hpp"

namespace devia::deck {
namespace {

using Names = std::vector<std::string>;

Names parted_by(std::string_view line, char separator) {
  Cells cells;
  split(line, separator, cells);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return {cells.begin(), cells.end()};
}

/// Words are one name while `joins` says so of the name so far, the blanks and the next word.
Names words_of(std::string_view line,
               const std::function<bool(std::string_view, std::string_view, std::string_view)>& joins) {
  Cells words;
  split(line, blanks, words);
  Names names;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0 && joins(names.back(), {words[i - 1].end(), words[i].begin()}, words[i])) {
      names.back().append(" ").append(words[i]);
    } else {
      names.emplace_back(words[i]);
    }
  }
  return names;
}

bool is_one_space(std::string_view /*name*/, std::string_view gap, std::string_view /*word*/) {
  return gap == " ";
}

bool is_unit(std::string_view name, std::string_view /*gap*/, std::string_view word) {
  const bool open = name.find_last_of("([") + 1 > name.find_last_of(")]") + 1;
  return open || name.ends_with('/') || word.find_first_of("([/") == 0;
}

bool is_place(const std::string& item) { return item.size() < 8 && std::ranges::all_of(item, is_digit); }

std::string as_it_is(std::string_view name) { return std::string(name); }

std::string without_unit(std::string_view name) {
  return std::string(trim(name.substr(0, name.find_first_of("([/"))));
}

/// Of the names that are `wanted`, in the strictest sense that has any.
std::vector<std::size_t> places_of(const std::string& wanted, const Names& names) {
  std::vector<std::size_t> places;
  for (const auto fold : {as_it_is, plain}) {
    for (const auto cut : {as_it_is, without_unit}) {
      for (std::size_t i = 0; i < names.size(); ++i) {
        if (fold(cut(names[i])) == fold(wanted)) places.push_back(i);
      }
      if (!places.empty()) return places;
    }
  }
  return places;
}

std::size_t find_name(const std::string& wanted, std::string_view text, const Shape& shape) {
  Names offered;
  std::optional<std::size_t> place;
  Lines lines(text);
  Cells cells;
  for (Line line; lines.next(line);) {
    split(line.text, shape.separator, cells);
    const auto numbers =
        std::ranges::count_if(cells, [](auto cell) { return written_number(cell).has_value(); });
    if (!line.comment && numbers >= 2 && width_of(cells) == shape.width &&
        (place || written_number(cells.front())))
      break;
    const Names names = column_names(line.text, shape);
    const std::vector<std::size_t> places = places_of(wanted, names);
    if (places.size() > 1) {
      throw InputError(fmt::format("{}: columns {} and {} are both called {}; give the number", line.number,
                                   places[0] + 1, places[1] + 1, shown(wanted)));
    }
    if (!places.empty()) place = places.front();
    if (offered.size() < 1000 && numbers == 0) offered.insert(offered.end(), names.begin(), names.end());
  }
  if (place) return *place;
  if (offered.empty()) {
    throw InputError(
        fmt::format("1: no header has a name for each of the {} columns, so give the number of {}",
                    shape.width, shown(wanted)));
  }
  for (std::string& name : offered) name.resize(std::min<std::size_t>(name.size(), 100));
  throw InputError(fmt::format("1: no column is called {}; did you mean {}?", shown(wanted),
                               shown(nearest(wanted, offered))));
}

}  // namespace

Names column_names(std::string_view line, const Shape& shape) {
  if (line.size() > 1'000'000) return {};
  // A separator keeps names in their places, even if some stand over columns of text.
  if (Names names = parted_by(line, shape.separator);
      shape.separator != blanks && names.size() >= shape.width)
    return names;
  for (const Names& names : {parted_by(line, '\t'), words_of(line, is_one_space), parted_by(line, ';'),
                             parted_by(line, ','), words_of(line, is_unit)}) {
    if (names.size() == shape.width && std::ranges::none_of(names, &std::string::empty)) return names;
  }
  return {};
}

std::array<std::string, 2> column_choice(const std::string& text) {
  std::string_view list = trim(text);
  if (list.size() > 2 && (list.starts_with('[') || list.starts_with('(')))
    list = list.substr(1, list.size() - 2);
  Names items = parted_by(list, ',');
  if (items.size() == 1) items = parted_by(list, blanks);
  if (items.size() != 2 || items[0].empty() ||
      std::ranges::any_of(list, [](char c) { return is_control(c) && c != '\t'; })) {
    throw InputError(fmt::format("takes two columns, by number or by header, as in 1, 3 or x, Te; but is {}",
                                 shown(text)));
  }
  for (const std::string& item : items) {
    if (is_place(item) && std::stoi(item) == 0) throw InputError("columns are counted from 1");
  }
  return {items[0], items[1]};
}

std::array<std::size_t, 2> find_columns(const std::array<std::string, 2>& choice, std::string_view text,
                                        const Shape& shape) {
  const auto find = [&](const std::string& item) {
    return is_place(item) ? std::stoul(item) - 1 : find_name(item, text, shape);
  };
  return {find(choice[0]), find(choice[1])};
}

}  // namespace devia::deck
