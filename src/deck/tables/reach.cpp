#include "deck/tables/reach.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "deck/formulas.hpp"
#include "deck/tables/table.hpp"
#include "deck/vocabulary.hpp"
#include "devia/core/error.hpp"

namespace devia::deck {
namespace {

/// The least and the greatest argument, by table and axis.
using Spans = std::map<std::pair<std::string, std::size_t>, std::pair<double, double>>;

Spans spans_of(const Config& config, const std::string& key, const Expression& given, Quantity quantity) {
  Spans spans;
  Vocabulary vocabulary = vocabulary_of(config, quantity);
  vocabulary.watcher = [&](const std::string& table, std::span<const double> point) {
    for (std::size_t axis = 0; axis < point.size(); ++axis) {
      auto& [low, high] = spans.try_emplace({table, axis}, point[axis], point[axis]).first->second;
      low = std::min(low, point[axis]);
      high = std::max(high, point[axis]);
    }
  };
  const Expression formula(given.text(), Expression::Variables::space_and_time, vocabulary);
  spans.clear();
  // From the far end, where a short table falls shortest.
  std::vector<Vec3> points = sample_points(config.grid, {formula}, true);
  std::vector<double> times = sample_times(formula, config.time.end);
  std::ranges::reverse(points);
  std::ranges::reverse(times);
  for (const double time : times) {
    for (const Vec3& point : points) {
      if (!std::isnan(formula(point, time)) || formula.fault().empty()) continue;
      throw InputError(fmt::format(
          "{}: {}; a table must reach to within one of its spacings of the box's edges{}", config.where(key),
          formula.fault(), formula.depends_on_time() ? " and of time.end" : ""));
    }
  }
  return spans;
}

}  // namespace

std::vector<std::string> check_reach(const Config& config) {
  std::vector<std::string> warnings;
  std::set<std::string> seen;
  for_each_formula(config, [&](const std::string& key, const Expression& formula, Quantity quantity) {
    if (!formula.calls_table() || !seen.insert(key).second) return;
    for (const auto& [argument, span] : spans_of(config, key, formula, quantity)) {
      const std::vector<double>& points = config.tables.at(argument.first)->axes()[argument.second].points;
      const double used = span.second - span.first;
      if (used == 0 || used > 2e-3 * (points.back() - points.front())) continue;
      warnings.push_back(
          fmt::format("{}: the table {} runs from {:g} to {:g}, but is asked only for {:.3g} to {:.3g}; "
                      "check the unit of its argument{}",
                      config.where(key), argument.first, points.front(), points.back(),
                      std::abs(span.first) < 1e-9 * used ? 0 : span.first, span.second,
                      config.units.si ? fmt::format(", as in {}(x/um)", argument.first) : ""));
    }
  });
  return warnings;
}

}  // namespace devia::deck
