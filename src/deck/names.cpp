#include "deck/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "deck/keys.hpp"
#include "deck/tables/sections.hpp"
#include "deck/text.hpp"
#include "devia/core/error.hpp"

namespace devia::deck {
namespace {

constexpr std::string_view named_population = "initial.";

/// The names of all keys, with those of a population or a table under `section` if that is one.
std::vector<std::string> names_near(const std::string& section) {
  std::vector<std::string> names;
  for (const Key& key : keys()) {
    const bool own = (key.section() == "initial" && is_population(section)) ||
                     (key.section() == "table.NAME" && is_table(section));
    names.push_back(own ? section + "." + key.leaf() : key.name);
  }
  return names;
}

void check_known(const Entry& entry) {
  const std::size_t dot = entry.name.rfind('.');
  const std::string leaf = entry.name.substr(dot + 1);
  std::vector<std::string> names = names_near(entry.name.substr(0, dot));
  if (std::find(names.begin(), names.end(), entry.name) != names.end()) return;
  // A right key under the wrong section is likelier than a slip of many letters.
  const auto other_leaf = [&](const std::string& name) { return !name.ends_with("." + leaf); };
  if (!std::all_of(names.begin(), names.end(), other_leaf)) std::erase_if(names, other_leaf);
  throw InputError(fmt::format("{}: {}: unknown key; did you mean {}?", entry.origin, entry.name,
                               nearest(entry.name, names)));
}

/// In "run#2" and "64;32", the mark may be part of the value.
void check_comment(const Entry& entry) {
  if (entry.touching.size() < 2) return;
  const std::string whole = shown(entry.value + entry.touching);
  if ((entry.name == "output.directory" || entry.name.ends_with(".file")) && entry.touching[1] != ' ' &&
      entry.touching[1] != '\t') {
    throw InputError(
        fmt::format("{}: {}: {} may hold a comment; put the name in quotes, or a blank before the comment",
                    entry.origin, entry.name, whole));
  }
  if (!entry.name.starts_with("grid.") || entry.touching.front() != ';') return;
  const std::string rest(trim(plain(entry.touching.substr(1, entry.touching.find('#') - 1))));
  const bool numbers = (rest == "pi" || std::any_of(rest.begin(), rest.end(), is_digit)) &&
                       rest.find_first_not_of("0123456789.,;*/+-^() edpi") == std::string::npos;
  if (numbers || rest == "periodic" || rest == "reflecting" || rest.starts_with("periodic;") ||
      rest.starts_with("reflecting;")) {
    throw InputError(fmt::format("{}: {}: a semicolon starts a comment, so part the values of {} with commas",
                                 entry.origin, entry.name, whole));
  }
}

}  // namespace

bool is_population(const std::string& section) {
  if (!section.starts_with(named_population)) return section == "initial";
  const std::string name = section.substr(named_population.size());
  return !name.empty() && name.size() <= 64 && std::all_of(name.begin(), name.end(), [](char c) {
    return is_letter(c) || is_digit(c) || c == '-';
  });
}

void check_sections(const std::vector<Entry>& sections) {
  std::vector<std::string> names;
  for (const Key& key : keys()) names.push_back(key.section());
  for (const Entry& section : sections) {
    if (is_population(section.name) || is_table(section.name) ||
        std::find(names.begin(), names.end(), section.name) != names.end())
      continue;
    const std::size_t dot = section.name.find_first_of(". ");
    const std::string guess = nearest(section.name.substr(0, dot), names);
    if (guess == "table.NAME") {
      throw InputError(
          fmt::format("{}: unknown section {}; did you mean [table.NAME]? NAME starts with a letter, and has "
                      "up to 64 of a-z, 0-9 and _",
                      section.origin, shown(section.name)));
    }
    throw InputError(fmt::format("{}: unknown section {}; did you mean [{}", section.origin,
                                 shown(section.name),
                                 guess == "initial" && dot != std::string::npos
                                     ? "initial.NAME]? NAME has up to 64 of a-z, 0-9, _ and -"
                                     : guess + "]?"));
  }
}

void check_keys(const std::vector<Entry>& entries) {
  std::map<std::string, std::string> origins;
  for (const Entry& entry : entries) {
    check_known(entry);
    const auto [first, fresh] = origins.emplace(entry.name, entry.origin);
    if (!fresh) {
      throw InputError(fmt::format("{}: {}: given twice{}", entry.origin, entry.name,
                                   first->second == entry.origin ? "" : ", first at " + first->second));
    }
    if (trim(entry.value).empty()) {
      throw InputError(fmt::format("{}: {}: the value is missing", entry.origin, entry.name));
    }
    check_comment(entry);
  }
}

}  // namespace devia::deck
