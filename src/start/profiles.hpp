#pragma once

#include <vector>

#include "devia/deck/config.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/grid/grid.hpp"

namespace devia {

/// One population at one point.
struct Gaussian {
  double density;
  Vec3 velocity;
  Vec3 temperature;

  /// How far its shape is from a Maxwellian's: the L2 norm of the difference, while that is small.
  double distance(const Maxwellian& m) const;
};

/// The initial f in one part of a cell, taken at that part's Gauss point.
struct Patch {
  std::array<float, 3> corner;  ///< as offsets in the cell
  std::array<float, 3> width;
  std::vector<Gaussian> populations;
  Maxwellian maxwellian;
  Closure closure;
};

/// The deck's initial state. Cells are halved along each axis on which it depends.
class Profiles {
 public:
  explicit Profiles(const Config& config);

  /// Valid until the next call. Throws InputError unless ρ and T are finite and positive.
  const std::vector<Patch>& patches(const Cell& cell);

  /// Whether f differs from M anywhere, by the deck's form.
  bool deviates() const;

 private:
  void evaluate(const Vec3& position, Patch& patch) const;

  const Config& config_;
  std::vector<Patch> patches_;
};

}  // namespace devia
