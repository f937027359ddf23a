#pragma once

#include <span>

#include "devia/fluid/fields.hpp"
#include "devia/particles/push.hpp"
#include "devia/velocity/sampler.hpp"

namespace devia {

/// A few cells that follow each other along x, in one step of `hdp`. With few particles in a cell, its
/// numbers on the grid would cost as much as they do. So these are found for the row at once, in SIMD.
struct CellRow {
  static constexpr std::size_t most = 32;
  using Column = std::array<double, most>;

  /// The LowMoments from `First` to before `End`, for each cell. The others are 0.
  template <int First, int End>
  struct Moments {
    LowMoments of(std::size_t cell) const {
      LowMoments moments;
      for (int k = 0; k < static_cast<int>(moments.size()); ++k)
        moments[k] = k >= First && k < End ? columns[k - First][cell] : 0;
      return moments;
    }
    void set(std::size_t cell, const LowMoments& moments) {
      for (int k = First; k < End; ++k) columns[k - First][cell] = moments[k];
    }
    void add(std::size_t cell, const LowMoments& moments) {
      for (int k = First; k < End; ++k) columns[k - First][cell] += moments[k];
    }

    alignas(64) std::array<Column, End - First> columns{};
  };
  using All = Moments<0, conserved_modes + closure_modes>;
  using Closing = Moments<conserved_modes, conserved_modes + closure_modes>;

  std::size_t place_of(const Cell& cell) const { return cell.local - cells.front().local; }
  Impulse half_kick(std::size_t cell) const {
    Impulse impulse;
    for (int a = 0; a < 3; ++a)
      impulse[a] = {kicks[a][0][cell], kicks[a][1][cell], kicks[a][2][cell], 0, kicks[a][3][cell]};
    return impulse;
  }
  void set_half_kick(std::size_t cell, const Impulse& impulse) {
    for (int a = 0; a < 3; ++a) {
      for (unsigned term = 0; term < 4; ++term) kicks[a][term][cell] = impulse[a][(1U << term) / 2];
    }
  }
  Slopes slopes(std::size_t cell) const { return {tilts[0].of(cell), tilts[1].of(cell), tilts[2].of(cell)}; }

  std::span<const Cell> cells;

  // What the fluid gives to f_d.
  Moments<1, conserved_modes> handed;
  Closing drive;
  std::array<Closing, 3> tilts;
  std::array<std::array<std::array<float, most>, 4>, 3> kicks{};  ///< in the middle, and the slopes

  // What comes of it.
  Closing mean;
  Closing end;
  Closing emission;
  All carry;
};

/// Π(T f_d) Δt: the momentum and energy that f_d's stress and heat flux take out of M in a step. This step's
/// `rate` is not known yet, so it `extrapolates` from the last one and the one in `earlier`, which it
/// replaces.
void find_handed(const Field& primitive, const Field& rate, Field& earlier, bool extrapolates, double dt,
                 CellRow& row);

/// As `drive`, times `time`.
void find_drive(const Field& primitive, double time, CellRow& row);

/// As `slopes_of`, for a Field in thermal units.
void find_tilts(const Field& emission, double factor, CellRow& row);

/// As `linear_impulse`.
void find_kicks(const Field& potential, double time, CellRow& row);

/// As `closure_of`, at the temperature of `primitive`, or in thermal units without it.
void write_closure(const CellRow& row, const CellRow::Closing& moments, const Field* primitive,
                   Field& closure);

/// For a step without collisions: `carry` takes what is handed, and its moments are the mean.
void coast_on_grid(Field& carry, CellRow& row);

void write_carry(const CellRow& row, Field& carry);

}  // namespace devia
