#pragma once

#include <span>
#include <utility>
#include <vector>

#include "devia/grid/grid.hpp"

namespace devia {

/// Parities: under the reflection of which axes a component changes sign.
inline constexpr unsigned even = 0, odd_x = 1, odd_y = 2, odd_z = 4;

/// Cell averages on this rank's brick and its halo: `field[component][cell.at]`. Starts as zero.
class Field {
 public:
  Field(const Grid& grid, std::vector<unsigned> parities)
      : grid_(&grid),
        parities_(std::move(parities)),
        values_(parities_.size() * grid.padded_size() + slack) {}

  const Grid& grid() const { return *grid_; }
  int components() const { return static_cast<int>(parities_.size()); }
  const std::vector<unsigned>& parities() const { return parities_; }
  double* operator[](int component) { return values_.data() + component * grid_->padded_size(); }
  const double* operator[](int component) const { return values_.data() + component * grid_->padded_size(); }

  /// Collective.
  void fill_halo() { grid_->fill_halo(values_.data(), parities_); }

 private:
  static constexpr std::size_t slack = 32;  // a SIMD load may run past the last value

  const Grid* grid_;
  std::vector<unsigned> parities_;
  std::vector<double> values_;
};

}  // namespace devia
