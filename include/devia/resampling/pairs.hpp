#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "devia/core/random.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// Removes positive and negative particles that share a small bin of phase space. It assumes nothing about
/// the shape of f_d, and moves no mass further than one bin.
class PairCanceller {
 public:
  /// Streaming makes fine structure in the velocities along the `resolved` axes alone, so they get fine bins.
  explicit PairCanceller(const std::array<bool, 3>& resolved) : resolved_(resolved) {}

  /// `density` is what one particle adds to the cell.
  void cancel(Particles& particles, const Maxwellian& frame, double density, Random& random);

 private:
  /// The unmatched particles of a bin, all of one sign, form a stack.
  struct Bin {
    std::uint64_t key;
    std::int32_t top;
  };

  std::array<double, 6> widths(const Particles& particles, double share) const;

  std::array<bool, 3> resolved_;
  std::vector<Bin> bins_;
  std::vector<std::int32_t> below_;
};

}  // namespace devia
