#pragma once

#include <vector>

#include "physics/formula.hpp"
#include "physics/term.hpp"

namespace devia {

/// An applied magnetic field, as its cyclotron frequency B(x): ∂t f − (v × B)·∇v f = 0. It turns M's drift
/// and f_d alike, so it makes no f_d by itself, and it does no work.
class MagneticField final : public Term {
 public:
  static bool is_in(const Config& config);

  /// `config` must outlive it.
  explicit MagneticField(const Config& config);

  void describe(const Cell& cell, Medium& medium) const override;
  void check() const override;

 private:
  std::vector<Formula> components_;
};

}  // namespace devia
