#pragma once

#include <span>
#include <vector>

#include "harmonics/resolution.hpp"

namespace devia::harmonics {

/// f − M in equal bins of v_x, summed over v_y and v_z.
class Marginal {
 public:
  /// `spectrum` must outlive it.
  Marginal(const Resolution& resolution, const Field& spectrum, double lowest, double width, int bins);

  /// The density in each bin, at a cell's centre. Valid until the next call.
  std::span<const double> in_cell(const Cell& cell);

 private:
  Field odd_;                           ///< the odd degrees of order 0, at the centres
  std::vector<const double*> columns_;  ///< all those of order 0, by degree and then by speed
  std::vector<double> shares_;          ///< of each of these, for each bin
  std::vector<double> densities_;
};

}  // namespace devia::harmonics
