#include "deck/readers.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia::deck {
namespace {

void limit_count(const Config& config, double interval, Count most, const char* what) {
  const double count = config.time.end / interval;
  if (count > static_cast<double>(most)) {
    throw InputError(fmt::format("{} gives {:.10g} {} up to time.end = {}; the limit is {}", interval,
                                 std::max(std::round(count), static_cast<double>(most + 1)), what,
                                 config.time.end, most));
  }
}

void match_axes(const Config& config, std::size_t values, const char* advice) {
  if (static_cast<int>(values) == config.grid.dimensions) return;
  throw InputError(fmt::format("has {} value{}, but grid.cells has {}; {}", values, values == 1 ? "" : "s",
                               config.grid.dimensions, advice));
}

}  // namespace

std::string positive_or(const std::string& word, const Config& config, std::optional<double>& target,
                        Text text) {
  if (says(text, word)) return word;
  try {
    return set(target, positive(text, vocabulary_of(config)));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} (give a positive number, or {})", error.what(), word));
  }
}

std::string read_cells(Config& config, Text text) {
  const std::vector<std::string> list = items(text, true);
  if (list.size() > 3) throw InputError(fmt::format("takes one to three values, but has {}", list.size()));
  Box& box = config.grid;
  box.dimensions = static_cast<int>(list.size());
  double total = 1;
  for (int axis = 0; axis < box.dimensions; ++axis) {
    total *= box.cells[axis] =
        static_cast<int>(whole(list[axis], 1, limits::cells_per_axis, vocabulary_of(config)));
  }
  if (total > limits::cells) {
    throw InputError(fmt::format("{:.15g} cells in all are above the limit of {}", total, limits::cells));
  }
  return fmt::format("{}", fmt::join(box.cells.begin(), box.cells.begin() + box.dimensions, ", "));
}

std::string read_length(Config& config, Text text) {
  Box& box = config.grid;
  std::vector<std::string> list = items(text, false);
  if (static_cast<int>(list.size()) < box.dimensions) list = items(text, true);
  const bool commas = static_cast<int>(list.size()) > box.dimensions && text.find(',') != std::string::npos;
  match_axes(config, list.size(),
             commas ? "if that is a decimal comma, write a point" : "give one length for each axis");
  for (int axis = 0; axis < box.dimensions; ++axis)
    box.length[axis] = positive(list[axis], vocabulary_of(config));
  return fmt::format("{}", fmt::join(box.length.begin(), box.length.begin() + box.dimensions, ", "));
}

std::string read_boundary(Config& config, Text text) {
  std::vector<std::string> list = words(text);
  if (list.size() == 1) list.resize(config.grid.dimensions, std::string(list.front()));
  match_axes(config, list.size(), "give one boundary, or one for each axis");
  for (std::size_t axis = 0; axis < list.size(); ++axis) {
    list[axis] = choose(config.grid.boundary[axis], list[axis]);
  }
  if (std::equal(list.begin() + 1, list.end(), list.begin())) list.resize(1);
  return fmt::format("{}", fmt::join(list, ", "));
}

std::string read_wall_time(Config& config, Text text) {
  return says(text, "auto") || says(text, "none") ? "auto" : set(config.run.wall_time, seconds(text));
}

std::string read_step(Config& config, Text text) {
  std::string spelling = positive_or("auto", config, config.time.step, text);
  if (config.time.step) limit_count(config, *config.time.step, limits::steps, "steps");
  return spelling;
}

std::string profile(const Config& config, Expression& target, Text text, Expression::Variables variables,
                    Quantity quantity) {
  target = Expression(text, variables, vocabulary_of(config, quantity));
  for (int axis = config.grid.dimensions; axis < 3; ++axis) {
    if (target.depends_on(axis)) {
      throw InputError(fmt::format("unknown variable '{}': grid.cells gives the box only {}", "xyz"[axis],
                                   config.grid.dimensions == 1 ? "x" : "x and y"));
    }
  }
  return target.text();
}

std::string temperature_along(int axis, Config& config, Text text) {
  return profile(config, config.initial.back().temperature[axis], text, Expression::Variables::space,
                 Quantity::temperature);
}

std::string read_temperature(Config& config, Text text) {
  auto& temperature = config.initial.back().temperature;
  std::string spelling = temperature_along(0, config, text);
  temperature[1] = temperature[2] = temperature[0];
  return spelling;
}

std::string term(const Config& config, Expression& target, Text text, Expression::Variables variables) {
  std::string spelling = profile(config, target, text, variables);
  return target.is_zero() ? "" : spelling;
}

std::string read_field_model(Config& config, Text text) {
  std::string spelling = choose(config.field.model, text);
  return config.field.model == FieldEquation::poisson ? "" : spelling;
}

std::string read_hold_temperature(Config& config, Text text) {
  config.source.hold_temperature = boolean(text);
  return config.source.hold_temperature ? "true" : "";
}

std::string read_fluid_switch(Config& config, Text text) {
  config.particles.fluid_switch = boolean(text);
  return config.particles.fluid_switch ? "" : "false";
}

std::string profile_or(const char* word, const Config& config, std::optional<Expression>& target, Text text) {
  return says(text, word) ? "" : profile(config, target.emplace("1"), text);
}

std::string whole_or_auto(std::optional<int>& target, Text text, int least, int most) {
  if (says(text, "auto")) return "";
  return spelt(*(target = static_cast<int>(whole(text, least, most))));
}

std::string read_system(Config& config, Text text) {
  config.units.si = !says(text, "normalized") && choice(text, {"normalised", "si"}) == 1;
  return config.units.si ? "si" : "";
}

std::string read_strength(Config& config, Text text) {
  if (config.units.si)
    throw InputError("cannot be given with units.system = si, where it follows from the density");
  return set(config.field.strength, at_least(0, text));
}

std::string read_coefficient(Config& config, Text text) {
  if (config.units.si)
    throw InputError("cannot be given with units.system = si; collisions.coulomb_log takes its place");
  return set(config.collisions.coefficient, at_least(0, text));
}

std::string read_coulomb_log(Config& config, Text text) {
  if (says(text, "auto")) return "auto";
  if (!config.units.si)
    throw InputError("needs units.system = si; a normalised deck has it in collisions.coefficient");
  return profile(config, config.collisions.coulomb_log.emplace("1"), text);
}

std::string read_threshold(Config& config, Text text) {
  const double threshold = positive(text);
  if (threshold > 1) throw InputError(fmt::format("must be at most 1, but is {}", threshold));
  return set(config.resampling.threshold, threshold);
}

std::string read_interval(Config& config, Text text) {
  std::optional<double> interval;
  positive_or("auto", config, interval, text);
  if (interval) limit_count(config, *interval, limits::snapshots, "snapshots");
  return set(config.output.interval, interval.value_or(config.time.end / 20));
}

}  // namespace devia::deck

std::string devia::name_of(Method method) { return deck::spelt(method); }
