#include "deck/resolved.hpp"

#include <fmt/format.h>

#include "deck/text.hpp"
#include "devia/core/error.hpp"

namespace devia::deck {

std::vector<Entry> resolved_values(const Config& config) {
  return read_ini(config.text, "the resolved deck").keys;
}

std::string resolved_value(const Config& config, const std::string& key) {
  std::vector<std::string> names;
  for (const Entry& entry : resolved_values(config)) {
    if (entry.name == key) return entry.value;
    names.push_back(entry.name);
  }
  throw InputError(
      fmt::format("the resolved deck has no {}; its nearest key is {}", shown(key), nearest(key, names)));
}

Expression formula_in(const Config& config, const std::string& key, const std::string& text) {
  try {
    return {text, Expression::Variables::space_and_time};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", config.where(key), error.what()));
  }
}

}  // namespace devia::deck
