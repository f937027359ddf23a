#pragma once

#include <fmt/format.h>

#include <optional>
#include <string>
#include <vector>

#include "deck/text.hpp"
#include "deck/values.hpp"
#include "devia/deck/config.hpp"

// Each reader stores a value in the Config and returns its spelling, as Key::read does.
namespace devia::deck {

using Text = const std::string&;

/// Numbers are spelt with the fewest digits that give the same bits back.
template <typename Target, typename Value>
std::string set(Target& target, Value value) {
  target = static_cast<Target>(value);
  return fmt::format("{}", value);
}

/// The names of each enumeration, in its order.
using Names = std::vector<std::string>;
inline Names names_of(Method /*kind*/) { return {"hdp", "pic", "auto", "markers", "harmonics"}; }
inline Names names_of(Loading /*kind*/) { return {"quiet", "random"}; }
inline Names names_of(Boundary /*kind*/) { return {"periodic", "reflecting"}; }
inline Names names_of(FieldSolver /*kind*/) { return {"auto", "fft", "multigrid"}; }
inline Names names_of(FieldEquation /*kind*/) { return {"poisson", "ambipolar"}; }
inline Names names_of(CollisionModel /*kind*/) { return {"none", "landau", "bgk"}; }
inline Names names_of(Kernel /*kind*/) {
  return {"auto", "langevin", "fixed-angle", "takizuka-abe", "nanbu"};
}
inline Names names_of(BgkScheme /*kind*/) { return {"exponential", "explicit", "implicit"}; }
inline Names names_of(ResamplingBasis /*kind*/) { return {"auto", "burnett", "fourier"}; }

/// A member of the Config, as a deck spells it.
template <typename Value>
std::string spelt(const Value& value) {
  if constexpr (std::is_enum_v<Value>) {
    return names_of(value).at(static_cast<std::size_t>(value));
  } else {
    return fmt::format("{}", value);
  }
}
inline std::string spelt(const Expression& formula) { return formula.text(); }
inline std::string spelt(const std::optional<double>& value, const char* empty = "auto") {
  return value ? spelt(*value) : empty;
}

template <typename Enum>
std::string choose(Enum& target, Text text) {
  target = static_cast<Enum>(choice(text, names_of(target)));
  return spelt(target);
}

std::string positive_or(const std::string& word, const Config& config, std::optional<double>& target,
                        Text text);
std::string read_cells(Config& config, Text text);
std::string read_length(Config& config, Text text);
std::string read_boundary(Config& config, Text text);
std::string read_wall_time(Config& config, Text text);
std::string read_step(Config& config, Text text);
std::string profile(const Config& config, Expression& target, Text text,
                    Expression::Variables variables = Expression::Variables::space,
                    Quantity quantity = Quantity::number);
std::string temperature_along(int axis, Config& config, Text text);
std::string read_temperature(Config& config, Text text);
/// The resolved deck leaves out a term that is zero.
std::string term(const Config& config, Expression& target, Text text, Expression::Variables variables);
std::string read_field_model(Config& config, Text text);
std::string read_hold_temperature(Config& config, Text text);
std::string read_fluid_switch(Config& config, Text text);
std::string profile_or(const char* word, const Config& config, std::optional<Expression>& target, Text text);
std::string whole_or_auto(std::optional<int>& target, Text text, int least, int most);
std::string read_system(Config& config, Text text);
std::string read_strength(Config& config, Text text);
std::string read_coefficient(Config& config, Text text);
std::string read_coulomb_log(Config& config, Text text);
std::string read_threshold(Config& config, Text text);
std::string read_interval(Config& config, Text text);

template <int axis>
std::string read_velocity(Config& config, Text text) {
  return profile(config, config.initial.back().velocity[axis], text);
}

template <int axis>
std::string read_axis_temperature(Config& config, Text text) {
  return says(text, "temperature") ? "" : temperature_along(axis, config, text);
}

template <int axis>
std::string read_applied(Config& config, Text text) {
  return term(config, config.field.applied[axis], text, Expression::Variables::space_and_time);
}

template <int axis>
std::string read_magnetic(Config& config, Text text) {
  return term(config, config.field.magnetic[axis], text, Expression::Variables::space);
}

}  // namespace devia::deck
