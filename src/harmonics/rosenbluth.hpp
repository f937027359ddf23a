#pragma once

#include <vector>

#include "harmonics/speeds.hpp"

namespace devia::harmonics {

/// The Hessian of Rosenbluth's potential G = ∫ |v − w| f(w) Y_l dw, as two square matrices that act on f.
/// With them, Landau's operator between an isotropic b and a harmonic f is
///
///     (4/A) Q = G_b'' f'' + (G_b'/v) (2 f'/v − l (l + 1) f/v²) + 16π b f + b'' radial f + (b'/v) across f.
///
/// The last two are its field terms.
class Potential {
 public:
  /// Rows come in tiles, so that a product streams through both matrices once.
  static constexpr int tile = 4;

  explicit Potential(int speeds)
      : speeds_(speeds), entries_(static_cast<std::size_t>((speeds + tile - 1) / tile) * speeds * 2 * tile) {}

  /// G''.
  double radial(int row, int column) const { return entries_[place(row, column)]; }
  /// ∇²G − G''.
  double across(int row, int column) const { return entries_[place(row, column) + tile]; }
  /// For each column, the tile's entries of `radial` and then those of `across`.
  const double* tile_from(int row) const { return &entries_[place(row, 0)]; }

  void add(int row, int column, double radial, double across) {
    entries_[place(row, column)] += radial;
    entries_[place(row, column) + tile] += across;
  }

 private:
  std::size_t place(int row, int column) const {
    return (static_cast<std::size_t>(row / tile) * speeds_ + column) * 2 * tile + row % tile;
  }

  int speeds_;
  std::vector<double> entries_;
};

/// For each l up to `degree`.
std::vector<Potential> potentials_of(const Speeds& speeds, int degree);

}  // namespace devia::harmonics
