#include "devia/deck/deck.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "deck/file.hpp"
#include "deck/ini.hpp"
#include "deck/keys.hpp"
#include "deck/names.hpp"
#include "deck/options.hpp"
#include "deck/parse.hpp"
#include "deck/profiles.hpp"
#include "deck/si/normalise.hpp"
#include "deck/si/slips.hpp"
#include "deck/tables/reach.hpp"
#include "deck/text.hpp"
#include "deck/values.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia {
namespace {

using namespace deck;

std::vector<Entry> read_overrides(const std::vector<std::string>& overrides) {
  std::vector<Entry> entries;
  for (const std::string& text : overrides) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) {
      throw InputError(
          fmt::format("command line: {} lacks its value; write --section.key=value", shown(text)));
    }
    const std::string name(trim(plain(text.substr(0, equals))));
    const std::string value = text.substr(equals + 1);
    // The shell has dealt with a folder's quotes; any that are left belong to its name.
    entries.push_back({name, name == "output.directory" || name.ends_with(".file") ? value : unquoted(value),
                       "command line", ""});
  }
  return entries;
}

/// The sections of the populations that have a key, sorted, so that their order in the deck changes no bit.
std::set<std::string> populations_in(const std::vector<Entry>& entries, std::set<std::string> sections = {}) {
  for (const Entry& entry : entries) {
    const std::string section = entry.name.substr(0, entry.name.rfind('.'));
    if (is_population(section)) sections.insert(section);
    if (sections.size() > limits::populations) {
      throw InputError(fmt::format("{}: {}: more populations than the limit of {}", entry.origin, entry.name,
                                   limits::populations));
    }
  }
  return sections;
}

std::string default_directory(const std::string& file) {
  const std::string stem = std::filesystem::path(file).stem().string();
  return stem == "." || stem == ".." || stem == "~" ? "" : stem;
}

/// The keys of one deck: those of `initial` stand once for each population.
std::vector<Key> keys_for(std::set<std::string> populations, const std::string& file) {
  if (populations.empty()) populations.insert("initial");
  const auto of_initial = [](const Key& key) { return key.section() == "initial"; };
  const auto first = std::find_if(keys().begin(), keys().end(), of_initial);
  const auto last = std::find_if_not(first, keys().end(), of_initial);
  std::vector<Key> list(keys().begin(), first);
  for (const std::string& section : populations) {
    for (auto key = first; key != last; ++key) list.emplace_back(*key).name = section + "." + key->leaf();
  }
  list.insert(list.end(), last, keys().end());
  std::erase_if(list, [](const Key& key) { return key.read == nullptr; });
  std::ranges::find(list, "output.directory", &Key::name)->fallback = default_directory(file);
  return list;
}

std::string ignored_with(const Key& key, const Config& config, const Settings& earlier) {
  const auto has_own = [&](const char* axis) { return config.origins.contains(key.name + axis); };
  if (key.leaf() == "temperature" && has_own("_x") && has_own("_y") && has_own("_z")) {
    return "a temperature for each axis";
  }
  return key.ignored_with(earlier);
}

/// Reads one key into the deck, and returns its spelling in the resolved deck.
std::string resolve(const Key& key, const std::map<std::string, std::string>& values, const std::string& file,
                    Settings& earlier, Deck& deck) {
  Config& config = deck.config;
  const std::string setting = ignored_with(key, config, earlier);
  const bool given = config.origins.contains(key.name);
  if (!setting.empty() && !given) return "";
  const std::string where = given ? config.where(key.name) : file + ": " + key.name;
  if (!values.contains(key.name)) {
    throw InputError(fmt::format("{}: this required key is missing ({})", where, key.meaning));
  }
  try {
    if (setting.empty()) {
      earlier[key.name] = key.read(config, values.at(key.name));
      if (const std::string conflict = key.conflict(earlier); !conflict.empty()) throw InputError(conflict);
      return earlier[key.name];
    }
    Config scratch = config;  // an idle key must be valid too, but leaves no trace
    key.read(scratch, values.at(key.name));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", where, error.what()));
  }
  deck.warnings.push_back(fmt::format("{}: ignored with {}", where, setting));
  return "";
}

/// Whether the deck gives a key that tunes `hdp`, so that `run.method = auto` stands for that method.
bool asks_for_hdp(const Config& config, const std::map<std::string, std::string>& values) {
  const auto differs = [&](const char* key, const char* idle) {
    return config.origins.contains(key) && !says(values.at(key), idle);
  };
  const auto tunes = [](const auto& given) {
    return given.first.starts_with("resampling.") || given.first == "particles.coarse_ratio";
  };
  return std::ranges::any_of(config.origins, tunes) || differs("particles.weight", "auto") ||
         differs("collisions.kernel", "auto") || differs("collisions.bgk_scheme", "exponential");
}

/// A slip in a population's name is no error, but changes the plasma.
void warn_of_populations(const Ini& ini, const std::set<std::string>& in_file,
                         const std::set<std::string>& all, std::vector<std::string>& warnings) {
  std::set<std::string> seen = all;
  for (const Entry& section : ini.sections) {
    if (is_population(section.name) && !all.empty() && seen.size() < 2 * limits::populations &&
        seen.insert(section.name).second) {
      warnings.push_back(
          fmt::format("{}: {}: ignored, as the section has no key", section.origin, section.name));
    }
  }
  const bool named =
      std::any_of(in_file.begin(), in_file.end(), [](const auto& name) { return name != "initial"; });
  for (const std::string& section : all) {
    if (named && !in_file.contains(section)) {
      warnings.push_back(
          fmt::format("command line: {}: adds a population that the deck does not have", section));
    }
  }
}

/// A table that nothing calls may stand for a profile that was forgotten.
void warn_of_tables(const Config& config, const std::map<std::string, std::string>& values,
                    std::vector<std::string>& warnings) {
  if (config.tables.empty()) return;
  std::set<std::string> called;
  for (const auto& entry : values) {
    std::string text = plain(entry.second);
    std::erase(text, ' ');
    for (auto at = text.begin(); (at = std::find(at, text.end(), '(')) != text.end(); ++at) {
      const auto start = std::find_if(std::reverse_iterator(at), text.rend(),
                                      [](char c) { return !is_letter(c) && !is_digit(c); });
      called.emplace(start.base(), at);
    }
  }
  for (const auto& [name, table] : config.tables) {
    if (called.contains(name)) continue;
    warnings.push_back(
        fmt::format("{}: ignored, as no formula calls {}(x)", config.where("table." + name + ".file"), name));
  }
}

}  // namespace

std::string deck::output_directory(std::string_view bytes, const std::string& name,
                                   const std::vector<std::string>& overrides) {
  std::vector<Entry> entries = read_ini(bytes, name).keys;
  std::ranges::copy(read_overrides(overrides), std::back_inserter(entries));
  const auto given = std::find_if(entries.rbegin(), entries.rend(),
                                  [](const Entry& e) { return e.name == "output.directory"; });
  return given == entries.rend() ? default_directory(name) : folder(given->value);
}

std::string read_deck_file(const std::filesystem::path& path) {
  return read_file(path, "deck", limits::deck_bytes);
}

Deck parse_deck(std::string_view bytes, const std::string& name, const std::vector<std::string>& overrides) {
  return parse(bytes, name, overrides, load_table);
}

Deck deck::parse(std::string_view bytes, const std::string& name, const std::vector<std::string>& overrides,
                 const TableSource& source) {
  check_size(bytes.size(), name, "deck", limits::deck_bytes);
  const Ini ini = read_ini(bytes, name);
  const std::vector<Entry> changes = read_overrides(overrides);
  const std::set<std::string> in_file = populations_in(ini.keys),
                              populations = populations_in(changes, in_file);
  check_sections(ini.sections);
  check_keys(ini.keys);
  check_keys(changes);

  Deck deck;
  Config& config = deck.config;
  std::vector<Entry> given = ini.keys;
  given.insert(given.end(), changes.begin(), changes.end());
  for (const Entry& entry : given) config.origins[entry.name] = entry.origin;
  config.tables = read_tables(given, name, source);
  const std::vector<Key> list = keys_for(populations, name);
  std::map<std::string, std::string> values = merge(list, changes, ini.keys);
  if (says(values.at("run.method"), "auto") && asks_for_hdp(config, values)) values["run.method"] = "hdp";
  Settings earlier;
  std::string written;  // the last section of the resolved deck
  for (const Key& key : list) {
    const std::string section = key.section();
    if (is_population(section) && section != written) config.initial.emplace_back().section = section;
    const std::string spelling = resolve(key, values, name, earlier, deck);
    if (spelling.empty()) continue;
    if (section != written) config.text += fmt::format("{}[{}]\n", written.empty() ? "" : "\n", section);
    written = section;
    config.text += fmt::format("{} = {}\n", key.leaf(), quoted_if_needed(spelling));
  }
  warn_of_populations(ini, in_file, populations, deck.warnings);
  config.text += table_sections(config.tables);
  warn_of_tables(config, values, deck.warnings);
  for (const auto check : {check_reach, check_profiles})
    std::ranges::copy(check(config), std::back_inserter(deck.warnings));
  if (config.units.si) {
    std::ranges::copy(unit_slips(config), std::back_inserter(deck.warnings));
    normalise(config);
  }
  return deck;
}

Deck read_deck(const std::filesystem::path& path, const std::vector<std::string>& overrides) {
  return parse_deck(read_deck_file(path), path.string(), overrides);
}

}  // namespace devia
