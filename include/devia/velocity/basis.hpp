#pragma once

#include <array>
#include <limits>

#include "devia/core/linear_algebra.hpp"
#include "devia/particles/particles.hpp"
#include "devia/velocity/low_moments.hpp"

namespace devia {

/// How many modes a basis keeps: harmonics of degree l ≤ `max_l`, with `radial` functions for each.
struct Shape {
  int max_l;
  int radial;

  constexpr int harmonics() const { return (max_l + 1) * (max_l + 1); }
  constexpr int size() const { return harmonics() * radial; }
  bool operator==(const Shape&) const = default;
};

/// The shapes that the kernels are compiled for, smallest first.
inline constexpr std::array<Shape, 5> shapes{{{2, 2}, {2, 3}, {3, 5}, {5, 5}, {7, 5}}};

/// A function (M/ρ) Σ m ψ, by its moments m: mode n of harmonic h is at h · radial + n. Entries past the
/// basis's size hold nothing.
using Modes = std::array<double, shapes.back().size()>;

/// Functions ψ_lmn(c) = |c|^l Y_lm(c/|c|) R_ln(c²), orthonormal under the unit Maxwellian.
///
/// R_ln spans y^max(l−1, 0) · {1, c², c⁴y, c⁶y², …} with y = 1/(1 + c²/κ). For κ = ∞ these are the Burnett
/// functions. A finite κ tames their growth, so that a fast particle has modest moments and needs no
/// cut-off. For any κ the lowest modes are the 13 of LowMoments.
class Basis {
 public:
  static constexpr double burnett = std::numeric_limits<double>::infinity();

  explicit Basis(Shape shape, double kappa = burnett);

  Shape shape() const { return shape_; }
  int size() const { return shape_.size(); }
  double kappa() const { return kappa_; }
  /// |c|^l R_ln(c²), for each n.
  std::array<double, 5> radial(int l, double speed) const;

  /// Σ sign · ψ(c) over the particles with |c| < `cut`, times the density that one of them adds.
  void measure(const Particles& particles, const Maxwellian& frame, double density, Modes& moments,
               double cut = burnett) const;

  /// Where one of the LowMoments lies among the modes.
  int low_index(int k) const { return low_index_[k]; }
  LowMoments low(const Modes& modes) const;
  void add_low(const LowMoments& low, Modes& modes) const;

  /// Σ m ψ as coefficients of the monomials that the kernels evaluate, times `scale`.
  void to_monomials(const Modes& modes, double scale, float* coefficients) const;

 private:
  std::array<double, 5> monomials(int l, double speed) const;
  SmallMatrix orthonormalise(int l) const;

  Shape shape_;
  double kappa_;
  std::array<SmallMatrix, shapes.back().max_l + 1> from_monomials_{};
  std::array<SmallMatrix, shapes.back().max_l + 1> transposed_{};
  std::array<double, shapes.back().harmonics()> harmonic_norm_{};
  std::array<int, 13> low_index_{};
};

/// Midpoint quadrature over |c| under the unit Maxwellian.
struct SpeedGrid {
  int points;

  double spacing() const { return 10.0 / points; }
  double speed(int i) const { return (i + 0.5) * spacing(); }
  double weight(int i) const;
};

}  // namespace devia
