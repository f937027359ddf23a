#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "devia/deck/config.hpp"

namespace devia::deck {

/// The keys that have been read, as the resolved deck spells them.
using Settings = std::map<std::string, std::string>;

/// One key of the deck: all that the reader, `--help` and the reference know of it.
struct Key {
  std::string name;
  std::string fallback;  ///< the default, as a deck would spell it; empty if the key is required
  std::string meaning;
  /// Stores `text` in the Config, which holds all earlier keys. Returns its spelling in the resolved deck, or
  /// nothing to be left out of it. A key of `initial` goes to the last population. Those of `table` have no
  /// reader here.
  std::string (*read)(Config&, const std::string& text);
  /// The earlier setting that makes this key idle, or nothing.
  std::function<std::string(const Settings&)> ignored_with = [](const Settings&) { return ""; };
  /// Why its value cannot go with an earlier setting, or nothing.
  std::string (*conflict)(const Settings&) = [](const Settings&) { return std::string(); };

  std::string section() const { return name.substr(0, name.rfind('.')); }
  std::string leaf() const { return name.substr(name.rfind('.') + 1); }
};

/// In the order in which they are read.
const std::vector<Key>& keys();

}  // namespace devia::deck
