#include "physics/formula.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <numbers>

#include "devia/core/error.hpp"

namespace devia {

Formula::Formula(const Config& config, std::string key, Expression expression, Sign sign)
    : config_(&config), key_(std::move(key)), expression_(std::move(expression)), sign_(sign) {}

std::array<Formula, 3> Formula::vector(const Config& config, const std::string& stem,
                                       const std::array<Expression, 3>& parts) {
  return {Formula(config, stem + "_x", parts[0]), Formula(config, stem + "_y", parts[1]),
          Formula(config, stem + "_z", parts[2])};
}

double Formula::at(const Vec3& position, double time) const {
  const double value = expression_(position, time);
  const bool right_sign = sign_ == Sign::any || value > 0 || (sign_ == Sign::not_negative && value == 0);
  if ((std::isfinite(value) && right_sign) || !fault_.empty()) return value;
  const Units& units = config_->units;
  const char* found = std::isnan(value)   ? "NaN"
                      : std::isinf(value) ? "infinite"
                      : value < 0         ? "negative"
                                          : "zero";
  fault_ =
      fmt::format("{}: must be {}, but is {} at t = {}", config_->where(key_),
                  std::isfinite(value) ? "positive" : "finite", found, units.text(Quantity::time, time, 4));
  for (int a = 0; a < config_->grid.dimensions; ++a)
    fault_ += fmt::format(", {} = {}", "xyz"[a], units.text(Quantity::length, position[a], 4));
  return value;
}

Formula::Linear Formula::in_cell(const Index3& cell, double time) const {
  unsigned axes = 0;
  for (int a = 0; a < 3; ++a) axes |= static_cast<unsigned>(expression_.depends_on(a)) << a;
  const double share = 1.0 / (1U << std::popcount(axes));
  Linear linear;
  for (unsigned corner = 0; corner <= axes; ++corner) {
    if ((corner & ~axes) != 0) continue;
    Vec3 offset{};
    Vec3 position{};
    for (int a = 0; a < 3; ++a) {
      if ((axes >> a & 1U) != 0) offset[a] = ((corner >> a & 1U) - 0.5) * std::numbers::inv_sqrt3;
      position[a] = (cell[a] + 0.5 + offset[a]) * config_->grid.spacing(a);
    }
    const double part = share * at(position, time);
    linear.mean += part;
    for (int a = 0; a < 3; ++a) linear.change[a] += 12 * offset[a] * part;
  }
  return linear;
}

void Formula::check() const {
  if (!fault_.empty()) throw InputError(fault_);
}

}  // namespace devia
