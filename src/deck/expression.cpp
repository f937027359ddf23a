#include "devia/deck/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "deck/text.hpp"
#include "deck/tokens.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia {
namespace {

using deck::shown;
using deck::Token;

constexpr std::array<const char*, 3> axis_names{"x", "y", "z"};
constexpr auto comma_advice = "if it is a decimal comma, write a point: 1.5, not 1,5";

/// Unlike std::min and std::max, these hand on a NaN, so that it is refused.
double least(double a, double b) { return std::isnan(b) ? b : std::min(a, b); }
double greatest(double a, double b) { return std::isnan(b) ? b : std::max(a, b); }

/// The functions and constants are named here, as muparser's own differ from version to version.
void define_names(mu::Parser& parser) {
  parser.ClearConst();
  parser.ClearFun();
  parser.DefineConst("pi", std::numbers::pi);
  parser.DefineConst("e", std::numbers::e);
  const std::initializer_list<std::pair<const char*, double (*)(double)>> unary{
      {"sin", std::sin},
      {"cos", std::cos},
      {"tan", std::tan},
      {"asin", std::asin},
      {"acos", std::acos},
      {"atan", std::atan},
      {"sinh", std::sinh},
      {"cosh", std::cosh},
      {"tanh", std::tanh},
      {"asinh", std::asinh},
      {"acosh", std::acosh},
      {"atanh", std::atanh},
      {"exp", std::exp},
      {"log", std::log},
      {"ln", std::log},
      {"log2", std::log2},
      {"log10", std::log10},
      {"sqrt", std::sqrt},
      {"abs", std::fabs},
      {"erf", std::erf},
      {"erfc", std::erfc},
      {"floor", std::floor},
      {"ceil", std::ceil},
      {"rint", std::rint},
      {"sech", [](double x) { return 1 / std::cosh(x); }},
      {"sign", [](double x) { return x > 0   ? 1
                                     : x < 0 ? -1
                                             : x; }}};
  const std::initializer_list<std::pair<const char*, double (*)(double, double)>> binary{
      {"min", least},        {"max", greatest},
      {"pow", std::pow},     {"atan2", std::atan2},
      {"hypot", std::hypot}, {"mod", [](double a, double b) { return a - b * std::floor(a / b); }}};
  for (const auto& [name, function] : unary) parser.DefineFun(name, function);
  for (const auto& [name, function] : binary) parser.DefineFun(name, function);
}

void check_name(const std::string& name, bool called, const mu::Parser& parser) {
  const bool function = parser.GetFunDef().contains(name);
  if (function && !called) throw InputError(fmt::format("{0} needs parentheses, as in {0}(x)", name));
  if (function || parser.GetVar().contains(name) || parser.GetConst().contains(name)) return;
  if (name == "nan" || name == "inf" || name == "infinity") {
    throw InputError(fmt::format("{} is not a finite number", shown(name)));
  }
  if (!called) {
    throw InputError(fmt::format("unknown variable {}; a formula knows x, y, z, {}pi and e", shown(name),
                                 parser.GetVar().contains("t") ? "t, " : ""));
  }
  std::vector<std::string> functions;
  for (const auto& entry : parser.GetFunDef()) functions.push_back(entry.first);
  throw InputError(
      fmt::format("unknown function {}; did you mean {}?", shown(name), deck::nearest(name, functions)));
}

void check_operands(const std::vector<Token>& tokens, const mu::Parser& parser) {
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const bool called = i + 1 < tokens.size() && tokens[i + 1].text == "(";
    if (tokens[i].kind == Token::Kind::name) check_name(tokens[i].text, called, parser);
    if (i > 0 && tokens[i - 1].ends_operand() && tokens[i].starts_operand() &&
        !parser.GetFunDef().contains(tokens[i - 1].text)) {
      throw InputError(fmt::format("an operator such as * is missing between {} and {}",
                                   shown(tokens[i - 1].text), shown(tokens[i].text)));
    }
  }
}

/// Refuses what muparser would read in a way that the writer did not mean: 1,5 as 5, and 1 < x < 2 as true.
void check_groups(const std::vector<Token>& tokens) {
  struct Group {
    bool call = false;
    bool compared = false;
    int open_conditions = 0;
  };
  std::vector<Group> groups(1);
  const auto check_closed = [&] {
    if (groups.back().open_conditions != 0) throw InputError("each ? needs its :, as in x < 1 ? a : b");
  };
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    const std::string& symbol = tokens[i].text;
    if (symbol == "(") {
      groups.push_back({.call = i > 0 && tokens[i - 1].kind == Token::Kind::name});
      if (groups.size() > limits::expression_depth + 1) {
        throw InputError(
            fmt::format("parentheses nest deeper than the limit of {}", limits::expression_depth));
      }
    } else if (symbol == ")") {
      if (groups.size() == 1) throw InputError("a closing parenthesis has no opening one");
      check_closed();
      groups.pop_back();
    } else if (symbol.find_first_of("<>=!") == 0) {
      if (groups.back().compared) throw InputError("comparisons do not chain: write a < x && x < b");
      groups.back().compared = true;
    } else if (symbol.find_first_of(",?:&|") == 0) {
      if (symbol == "," && !groups.back().call) {
        throw InputError(fmt::format("one value is expected, but there is a comma; {}", comma_advice));
      }
      groups.back().compared = false;
      groups.back().open_conditions += symbol == "?" ? 1 : symbol == ":" ? -1 : 0;
      if (symbol == "," || groups.back().open_conditions < 0) check_closed();
    }
  }
  if (groups.size() > 1) throw InputError("a parenthesis is never closed");
  check_closed();
}

std::string explain(const mu::ParserError& error) {
  switch (error.GetCode()) {
    case mu::ecTOO_MANY_PARAMS:
      return fmt::format("{} has a comma too many; {}", error.GetToken(), comma_advice);
    case mu::ecTOO_FEW_PARAMS:
      return fmt::format("{} has too few arguments", error.GetToken());
    case mu::ecUNEXPECTED_EOF:
      return "the formula ends too early";
    default:
      return error.GetMsg();
  }
}

}  // namespace

struct Expression::Parser {
  mu::Parser compiled;
  Vec3 position{};
  double time = 0;
  std::array<bool, 3> uses{};
  bool uses_time = false;
  std::optional<double> constant;
  std::string text;
};

Expression::Expression(const std::string& text) : Expression(text, Variables::space) {}

Expression::Expression(const std::string& text, Variables variables) : parser_(std::make_shared<Parser>()) {
  const std::vector<Token> tokens = deck::tokenize(text);
  if (tokens.empty()) throw InputError("the value is missing");
  Parser& parser = *parser_;
  const auto uses = [&](const char* name) {
    return std::any_of(tokens.begin(), tokens.end(), [&](const Token& token) { return token.text == name; });
  };
  try {
    define_names(parser.compiled);
    for (int axis = 0; axis < 3; ++axis) {
      parser.compiled.DefineVar(axis_names[axis], &parser.position[axis]);
      parser.uses[axis] = uses(axis_names[axis]);
    }
    if (variables == Variables::space_and_time) parser.compiled.DefineVar("t", &parser.time);
    parser.uses_time = uses("t");
    check_operands(tokens, parser.compiled);
    check_groups(tokens);
    parser.text = deck::spell(tokens);
    // The optimiser would turn 1e9*(x - 1) into 1e9*x - 1e9, and truncate the operands of && and ||.
    parser.compiled.EnableOptimizer(false);
    parser.compiled.SetExpr(parser.text);
    const double value = parser.compiled.Eval();
    if (parser.uses == std::array<bool, 3>{} && !parser.uses_time) parser.constant = value;
  } catch (const mu::ParserError& error) {
    throw InputError(fmt::format("cannot read {}: {}", shown(parser.text), explain(error)));
  }
}

double Expression::operator()(const Vec3& position) const { return (*this)(position, 0); }

double Expression::operator()(const Vec3& position, double time) const {
  if (parser_->constant) return *parser_->constant;
  parser_->position = position;
  parser_->time = time;
  return parser_->compiled.Eval();
}

bool Expression::depends_on(int axis) const { return parser_->uses.at(axis); }

bool Expression::depends_on_time() const { return parser_->uses_time; }

bool Expression::is_zero() const { return parser_->constant == 0.0; }

const std::string& Expression::text() const { return parser_->text; }

}  // namespace devia
