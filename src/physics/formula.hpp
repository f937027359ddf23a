#pragma once

#include <string>

#include "devia/grid/grid.hpp"

namespace devia {

/// One of the deck's formulas, as the cells see it. A value that it may not have is handed on and remembered,
/// so that `check` can report it once all ranks have met.
class Formula {
 public:
  enum class Sign { any, not_negative, positive };

  /// A cell's mean, and the change across it along each axis.
  struct Linear {
    double mean = 0;
    Vec3 change{};
  };

  /// `config` must outlive it.
  Formula(const Config& config, std::string key, Expression expression, Sign sign = Sign::any);

  /// For the keys `stem`_x, _y and _z.
  static std::array<Formula, 3> vector(const Config& config, const std::string& stem,
                                       const std::array<Expression, 3>& parts);

  double at(const Vec3& position, double time = 0) const;
  /// From Gauss's two points along each axis on which it depends.
  Linear in_cell(const Index3& cell, double time = 0) const;

  /// Throws InputError for the first such value.
  void check() const;

 private:
  const Config* config_;
  std::string key_;
  Expression expression_;
  Sign sign_;
  mutable std::string fault_;
};

}  // namespace devia
