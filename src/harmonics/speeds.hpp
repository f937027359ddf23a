#pragma once

#include <algorithm>
#include <array>
#include <vector>

namespace devia::harmonics {

/// Speeds v = scale · sinh s, evenly spaced in s up to `top`: even steps for the coldest electrons, and
/// equal ratios above them. A harmonic of degree l has the parity (−1)^l in v, and is zero beyond `top`.
///
/// Differences and interpolation act on f cosh⁴ s. That puts their accuracy where the heat is carried, and
/// keeps a cold Maxwellian from ringing in the far tail, whose weight in the heat flux is v⁹.
struct Speeds {
  static constexpr int reach = 4;  ///< of a difference, to either side: eighth order
  /// Row i of a banded matrix, for the speeds from i − reach on.
  using Row = std::array<double, 2 * reach + 1>;
  /// A matrix for each parity.
  using Banded = std::array<std::vector<Row>, 2>;

  /// f at some speed is Σ shares[k] f[places[k]].
  struct Interpolant {
    std::array<int, 2 * reach> places;
    std::array<double, 2 * reach> shares;
  };
  /// For integrals finer than the grid.
  struct Sample {
    double speed;
    double width;  ///< dv
    std::array<Interpolant, 2> by_parity;
  };

  Speeds(int count, double scale, double top);

  /// The columns of row i that lie on the grid.
  int band_begin(int i) const { return std::max(0, i - reach); }
  int band_end(int i) const { return std::min(count, i + reach + 1); }

  Interpolant interpolant(double speed, int parity) const;
  /// Gauss's `points` between each speed and the next, from 0 to `top`.
  std::vector<Sample> samples(int points) const;
  /// The Maxwellian of unit density.
  double maxwellian(int i, double temperature) const;

  int count;
  double scale;
  double step;  ///< in s
  std::vector<double> v;
  std::vector<double> inverse;                 ///< 1/v
  std::vector<double> gap;                     ///< dv from one speed to the next
  std::array<std::vector<double>, 4> weights;  ///< 4π v² dv, times each power of v
  Banded first;                                ///< ∂v
  Banded second;                               ///< ∂v²
  Banded upwind;                               ///< the eighth difference, which is 1 for a sawtooth
};

}  // namespace devia::harmonics
