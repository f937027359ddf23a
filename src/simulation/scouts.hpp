#pragma once

#include <memory>

#include "scheme/scheme.hpp"

namespace devia {

/// Measures the truncation error of `harmonics`. Two small copies of the run, on fewer cells and speeds, go
/// along with it: one with its degrees, and one with two more. What separates them is what raising the
/// degree would change.
///
/// Each rank has both to itself. They never steer the run, and after a restart they catch up from t = 0.
class Scouts {
 public:
  /// `config` is the run's, with its method.
  explicit Scouts(const Config& config);
  Scouts(const Scouts&) = delete;
  Scouts& operator=(const Scouts&) = delete;
  ~Scouts();

  /// Of the run that has reached `state`, as a share for each rank. Nothing if the copies are too coarse to
  /// get there.
  std::optional<NoisePower> error_power(const State& state);

 private:
  class Scout;

  const Config& config_;
  std::unique_ptr<Scout> alike_;
  std::unique_ptr<Scout> higher_;
  bool lost_ = false;
};

}  // namespace devia
