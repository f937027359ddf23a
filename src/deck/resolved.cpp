#include "deck/resolved.hpp"

#include <fmt/format.h>

#include "deck/text.hpp"
#include "deck/vocabulary.hpp"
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
    if (key == "collisions.coulomb_log" && text == "auto" && config.collisions.coulomb_log) {
      const Expression& formula = *config.collisions.coulomb_log;
      return {text, {formula}, [formula, length = config.units.length](const Vec3& x, double) {
                return formula({x[0] / length, x[1] / length, x[2] / length});
              }};
    }
    const bool temperature =
        key.substr(key.rfind('.') + 1).starts_with("temperature") || key == "judge.hottest";
    return {text, Expression::Variables::space_and_time,
            vocabulary_of(config, temperature ? Quantity::temperature : Quantity::number)};
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", config.where(key), error.what()));
  }
}

}  // namespace devia::deck
