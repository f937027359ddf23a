#include "run/changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "deck/keys.hpp"
#include "deck/tables/sections.hpp"
#include "devia/core/error.hpp"

namespace devia {
namespace {

constexpr const char* absent = "not given";

std::string without_blanks(std::string text) {
  std::erase(text, ' ');
  return text;
}

/// The values of a resolved deck, by "section.key".
std::map<std::string, std::string> values_of(const Config& config) {
  std::map<std::string, std::string> values;
  std::istringstream lines(deck::stored_text(config));
  std::string section;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('[')) {
      section = line.substr(1, line.find(']') - 1) + '.';
    } else if (const auto equals = line.find(" = "); equals != std::string::npos && !line.starts_with('#')) {
      values[section + without_blanks(line.substr(0, equals))] = line.substr(equals + 3);
    }
  }
  return values;
}

bool is_free(const std::string& key) {
  return key.starts_with("output.") || key.starts_with("checkpoint.") || key == "time.end" ||
         key == "run.wall_time" || key == "run.balance" || key == "field.solver";
}

std::string default_of(const std::string& name) {
  const auto key = std::ranges::find(deck::keys(), name, &deck::Key::name);
  return key == deck::keys().end() ? "" : key->fallback;
}

/// A key comes and goes with the choice of a method or a model, and that choice is the one to name.
int precedence(const Change& change) {
  if (change.key == "units.system") return -1;
  if (change.key == "grid.cells") return 0;
  if (change.key.starts_with("grid.")) return 1;
  return change.before != absent && change.after != absent ? 2 : 3;
}

}  // namespace

std::vector<Change> changes_of_course(const Config& stored, const Config& config) {
  std::map<std::string, Change> all;
  const Change unset{"", absent, absent};
  for (const auto& [key, value] : values_of(stored)) all.try_emplace(key, unset).first->second.before = value;
  for (const auto& [key, value] : values_of(config)) all.try_emplace(key, unset).first->second.after = value;
  std::vector<Change> changes;
  for (const auto& [key, change] : all) {
    // A run of `hdp` that goes on under `auto` stays what it is, with its keys at their defaults.
    const bool stays_hdp = stored.run.method == Method::hdp && config.run.method == Method::automatic;
    if (stays_hdp && (key == "run.method" || (change.after == absent && change.before == default_of(key))))
      continue;
    if (is_free(key) || (key.starts_with("grid.") && stored.grid == config.grid &&
                         stored.units.length == config.units.length))
      continue;
    if (without_blanks(change.before) != without_blanks(change.after)) {
      changes.push_back({key, change.before, change.after});
    }
  }
  std::ranges::stable_sort(changes, {}, precedence);
  return changes;
}

std::vector<std::string> require_same_plasma(const Config& stored, const Config& config,
                                             const std::string& source) {
  std::vector<std::string> warnings;
  for (const Change& change : changes_of_course(stored, config)) {
    const std::string what = fmt::format("{}: is {} here, and {} in {}", config.where(change.key),
                                         change.after, change.before, source);
    const bool follows_count = (config.run.method == Method::hdp || config.run.method == Method::automatic) &&
                               !config.particles.weight;
    if (change.key != "time.step" && !(change.key == "particles.per_cell" && follows_count)) {
      throw InputError(what + "; a restart cannot change it");
    }
    warnings.push_back(what + "; the run goes on with the new value");
  }
  return warnings;
}

}  // namespace devia
