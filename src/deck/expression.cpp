#include "devia/deck/expression.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <list>
#include <numbers>
#include <optional>

#include "deck/si/constants.hpp"
#include "deck/tables/table.hpp"
#include "deck/text.hpp"
#include "deck/tokens.hpp"
#include "deck/vocabulary.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia {
namespace {

using deck::shown;
using deck::Token;
using deck::Vocabulary;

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

/// In SI, but energies in a temperature are in eV.
std::vector<std::pair<std::string, double>> unit_names(bool temperature) {
  const double ev = temperature ? 1 : si::elementary_charge,
               joule = temperature ? 1 / si::elementary_charge : 1;
  return {{"m", 1},          {"cm", 1e-2}, {"mm", 1e-3}, {"um", 1e-6},  {"nm", 1e-9},  {"s", 1},
          {"ms", 1e-3},      {"us", 1e-6}, {"ns", 1e-9}, {"ps", 1e-12}, {"fs", 1e-15}, {"ev", ev},
          {"kev", 1e3 * ev}, {"j", joule}, {"w", joule}, {"tesla", 1}};
}

[[noreturn]] void refuse_variable(const std::string& name, const mu::Parser& parser,
                                  const Vocabulary& vocabulary) {
  const auto units = unit_names(false);
  if (std::ranges::any_of(units, [&](const auto& unit) { return unit.first == name; })) {
    throw InputError(fmt::format(
        "unknown variable {}; units need units.system = si, and a key that takes them", shown(name)));
  }
  throw InputError(fmt::format(
      "unknown variable {}; a formula knows x, y, z, {}pi and e{}", shown(name),
      parser.GetVar().contains("t") ? "t, " : "",
      vocabulary.si ? ", and the units m cm mm um nm, s ms us ns ps fs, eV keV J W and tesla" : ""));
}

void check_name(const std::string& name, bool called, const mu::Parser& parser,
                const Vocabulary& vocabulary) {
  const bool function = parser.GetFunDef().contains(name) || vocabulary.tables.contains(name);
  if ((function && called) || parser.GetVar().contains(name) || parser.GetConst().contains(name)) return;
  if (function) throw InputError(fmt::format("{0} needs parentheses, as in {0}(x)", name));
  if (name == "nan" || name == "inf" || name == "infinity") {
    throw InputError(fmt::format("{} is not a finite number", shown(name)));
  }
  if (!called) refuse_variable(name, parser, vocabulary);
  std::vector<std::string> functions;
  for (const auto& entry : vocabulary.tables) functions.push_back(entry.first);
  for (const auto& entry : parser.GetFunDef()) functions.push_back(entry.first);
  throw InputError(
      fmt::format("unknown function {}; did you mean {}?", shown(name), deck::nearest(name, functions)));
}

bool is_called(const std::vector<Token>& tokens, std::size_t i) {
  return i + 1 < tokens.size() && tokens[i + 1].text == "(";
}

void check_operands(const std::vector<Token>& tokens, const mu::Parser& parser,
                    const Vocabulary& vocabulary) {
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    if (tokens[i].kind == Token::Kind::name)
      check_name(tokens[i].text, is_called(tokens, i), parser, vocabulary);
    if (i == 0 || !tokens[i - 1].ends_operand() || !tokens[i].starts_operand()) continue;
    const std::string& before = tokens[i - 1].text;
    if (is_called(tokens, i - 1) &&
        (parser.GetFunDef().contains(before) || vocabulary.tables.contains(before)))
      continue;
    throw InputError(fmt::format("an operator such as * is missing between {} and {}", shown(before),
                                 shown(tokens[i].text)));
  }
}

/// Of the call whose name is token `i`.
std::size_t argument_count(const std::vector<Token>& tokens, std::size_t i) {
  std::size_t count = tokens.at(i + 2).text == ")" ? 0 : 1;
  for (int depth = 0; ++i < tokens.size();) {
    depth += tokens[i].text == "(" ? 1 : tokens[i].text == ")" ? -1 : 0;
    if (depth == 0) break;
    if (depth == 1 && tokens[i].text == ",") ++count;
  }
  return count;
}

/// A table as muparser calls it.
struct TableCall {
  std::string name;
  std::shared_ptr<const deck::Table> table;
  decltype(Vocabulary::watcher) watcher;
  std::string* fault;

  template <class... Numbers>
  static double value(void* self, Numbers... numbers) {
    const TableCall& call = *static_cast<const TableCall*>(self);
    const std::array point{numbers...};
    if (call.watcher) call.watcher(call.name, point);
    const double result = (*call.table)(point);
    if (std::isnan(result) && call.fault->empty()) *call.fault = call.table->fault_at(point);
    return result;
  }
};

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

bool deck::is_function(const std::string& name) {
  mu::Parser parser;
  define_names(parser);
  return parser.GetFunDef().contains(name) || name == "and" || name == "or";
}

struct Expression::Parser {
  /// Gives each table that is called a name that no variable or unit has.
  void bind_tables(std::vector<Token>& tokens, const Vocabulary& vocabulary) {
    for (std::size_t i = 0; i < tokens.size(); ++i) {
      const auto found = vocabulary.tables.find(tokens[i].text);
      if (found == vocabulary.tables.end() || !is_called(tokens, i)) continue;
      const auto& [name, table] = *found;
      const std::size_t axes = table->axes().size(), count = argument_count(tokens, i);
      if (count != axes) {
        throw InputError(fmt::format("the table {} takes {} argument{}, but has {}{}", name, axes,
                                     axes == 1 ? "" : "s", count,
                                     axes == 1 && count == 2 ? std::string("; ") + comma_advice : ""));
      }
      const std::string alias = tokens[i].text =
          fmt::format("_{}", std::distance(vocabulary.tables.begin(), found));
      if (compiled->GetFunDef().contains(alias)) continue;
      void* call = &calls.emplace_back(TableCall{name, table, vocabulary.watcher, &fault});
      if (axes == 1) compiled->DefineFunUserData(alias, TableCall::value<double>, call);
      if (axes == 2) compiled->DefineFunUserData(alias, TableCall::value<double, double>, call);
      if (axes == 3) compiled->DefineFunUserData(alias, TableCall::value<double, double, double>, call);
    }
  }

  double evaluate() {
    if (function) return function(position, time);
    fault.clear();
    const double value = compiled->Eval();
    return fault.empty() ? value : std::numeric_limits<double>::quiet_NaN();  // a comparison would hide it
  }

  void settle_if_constant() {
    if (uses == std::array<bool, 3>{} && !uses_time) constant = evaluate();
  }

  std::optional<mu::Parser> compiled;
  std::list<TableCall> calls;
  std::function<double(const Vec3&, double)> function;  // in place of `compiled`
  std::vector<Expression> parts;                        // of `function`
  Vec3 position{};
  double time = 0;
  std::array<bool, 3> uses{};
  bool uses_time = false;
  std::optional<double> constant;
  std::string text;
  std::string fault;
};

Expression::Expression(const std::string& text) : Expression(text, Variables::space) {}

Expression::Expression(const std::string& text, Variables variables)
    : Expression(text, variables, Vocabulary{}) {}

Expression::Expression(const std::string& text, Variables variables, const Vocabulary& vocabulary)
    : parser_(std::make_shared<Parser>()) {
  std::vector<Token> tokens = deck::tokenize(text);
  if (tokens.empty()) throw InputError("the value is missing");
  Parser& parser = *parser_;
  parser.text = deck::spell(tokens);
  if (parser.text.size() > limits::expression_length) {  // it must be read again
    parser.text = deck::trim(text);
    std::ranges::replace_if(parser.text, deck::is_control, ' ');
  }
  try {
    mu::Parser& compiled = parser.compiled.emplace();
    define_names(compiled);
    for (int axis = 0; axis < 3; ++axis) compiled.DefineVar(axis_names[axis], &parser.position[axis]);
    if (variables == Variables::space_and_time) compiled.DefineVar("t", &parser.time);
    if (vocabulary.si) {
      for (const auto& [name, value] : unit_names(vocabulary.temperature)) compiled.DefineConst(name, value);
    }
    check_operands(tokens, compiled, vocabulary);
    check_groups(tokens);
    parser.bind_tables(tokens, vocabulary);
    const auto uses = [&](const char* name) {
      return std::ranges::find(tokens, name, &Token::text) != tokens.end();
    };
    for (int axis = 0; axis < 3; ++axis) parser.uses[axis] = uses(axis_names[axis]);
    parser.uses_time = uses("t");
    // The optimiser would turn 1e9*(x - 1) into 1e9*x - 1e9, and truncate the operands of && and ||.
    compiled.EnableOptimizer(false);
    compiled.SetExpr(deck::compact(tokens));
    compiled.Eval();  // finds what is wrong with it
    parser.settle_if_constant();
  } catch (const mu::ParserError& error) {
    throw InputError(fmt::format("cannot read {}: {}", shown(parser.text), explain(error)));
  }
}

Expression::Expression(const std::string& text, const std::vector<Expression>& parts,
                       std::function<double(const Vec3&, double)> function)
    : parser_(std::make_shared<Parser>()) {
  Parser& parser = *parser_;
  parser.text = text;
  parser.parts = parts;
  parser.function = std::move(function);
  for (const Expression& part : parts) {
    for (int axis = 0; axis < 3; ++axis) parser.uses[axis] = parser.uses[axis] || part.depends_on(axis);
    parser.uses_time = parser.uses_time || part.depends_on_time();
  }
  parser.settle_if_constant();
}

double Expression::operator()(const Vec3& position) const { return (*this)(position, 0); }

double Expression::operator()(const Vec3& position, double time) const {
  if (parser_->constant) return *parser_->constant;
  parser_->position = position;
  parser_->time = time;
  return parser_->evaluate();
}

std::string Expression::fault() const {
  for (const Expression& part : parser_->parts) {
    if (std::string fault = part.fault(); !fault.empty()) return fault;
  }
  return parser_->fault;
}

bool Expression::calls_table() const {
  return !parser_->calls.empty() || std::ranges::any_of(parser_->parts, &Expression::calls_table);
}

bool Expression::depends_on(int axis) const { return parser_->uses.at(axis); }

bool Expression::depends_on_time() const { return parser_->uses_time; }

bool Expression::is_zero() const { return parser_->constant == 0.0; }

const std::string& Expression::text() const { return parser_->text; }

}  // namespace devia
