#pragma once

#include "physics/formula.hpp"
#include "physics/term.hpp"

namespace devia {

/// A Coulomb logarithm that varies in space: a factor on A, for collisions of both kinds.
class CoulombLog final : public Term {
 public:
  /// `config` must outlive it.
  CoulombLog(const Config& config, const Expression& ratio)
      : ratio_(config, "collisions.coulomb_log", ratio, Formula::Sign::positive) {}

  void describe(const Cell& cell, Medium& medium) const override {
    medium.coulomb_ratio = ratio_.in_cell(cell.index).mean;
  }
  void check() const override { ratio_.check(); }

 private:
  Formula ratio_;
};

}  // namespace devia
