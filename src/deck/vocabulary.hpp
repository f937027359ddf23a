#pragma once

#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "devia/deck/config.hpp"

namespace devia::deck {

/// What a formula may name beside its variables and the built-in functions.
struct Vocabulary {
  bool si = false;
  bool temperature = false;  ///< energies are in eV, not in joules
  std::map<std::string, std::shared_ptr<const Table>> tables{};
  /// Hears of each call of a table.
  std::function<void(const std::string& table, std::span<const double> point)> watcher{};
};

inline Vocabulary vocabulary_of(const Config& config, Quantity quantity = Quantity::number) {
  return {config.units.si, quantity == Quantity::temperature, config.tables};
}

/// Whether `name` is that of a built-in function or operator.
bool is_function(const std::string& name);

}  // namespace devia::deck
