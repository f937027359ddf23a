#pragma once

#include <map>
#include <string>
#include <vector>

#include "deck/ini.hpp"
#include "deck/keys.hpp"

namespace devia::deck {

/// The value of each of the `keys` that has one: from the `overrides`, else from the `file`, else its
/// default.
std::map<std::string, std::string> merge(const std::vector<Key>& keys, const std::vector<Entry>& overrides,
                                         const std::vector<Entry>& file);

}  // namespace devia::deck
