#pragma once

#include <vector>

#include "devia/core/random.hpp"
#include "devia/deck/config.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/grid/grid.hpp"
#include "velocity/gaussian.hpp"

namespace devia {

/// The initial f in one part of a cell, taken at that part's Gauss point.
struct Patch {
  std::array<float, 3> corner;  ///< as offsets in the cell
  std::array<float, 3> width;
  std::vector<Gaussian> populations;
  Maxwellian maxwellian;
  Closure closure;
  std::vector<std::size_t> sources{};  ///< of each population, in Config::initial
};

/// The deck's initial state. Cells are halved along each axis on which it depends.
class Profiles {
 public:
  /// `particle_density` puts into the patches the shot noise of particles that each add so much to a cell.
  explicit Profiles(const Config& config, double particle_density = 0);

  /// Valid until the next call. Throws InputError unless ρ and T are finite and positive.
  const std::vector<Patch>& patches(const Cell& cell);

  /// The populations at one point; valid and checked likewise.
  const std::vector<Gaussian>& at(const Vec3& position);
  const std::vector<std::size_t>& sources() const { return point_.sources; }

  /// Whether f differs from M anywhere, by the deck's form.
  bool deviates() const;

 private:
  void evaluate(const Vec3& position, Patch& patch) const;
  void add_shot_noise(Patch& patch, Random& random) const;

  const Config& config_;
  std::vector<Patch> patches_;
  Patch point_{};
  double particle_density_;  ///< that one particle adds to a cell, if its shot noise is to be put in
};

}  // namespace devia
