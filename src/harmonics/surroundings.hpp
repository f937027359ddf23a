#pragma once

#include "harmonics/resolution.hpp"
#include "harmonics/sweep.hpp"
#include "physics/medium.hpp"

namespace devia::harmonics {

/// The plasma that f − M moves through, at the centres and at the corners, with the components of `plasma`.
class Surroundings {
 public:
  /// Collective. `media` are by Cell::local.
  Surroundings(const Config& config, const Field& fluid, const std::vector<Medium>& media);

  /// From the energy of `fluid`, with its halo.
  void set_temperature(const Field& fluid);
  /// Brings the corners up to date with the centres.
  void fill_corners(const Field& fluid, Stagger& stagger);

  /// Of this rank's cells, but for E and the heating. `fluid` needs its halo.
  Extremes extremes(const Field& fluid) const;

  Field centres;
  Field corners;

 private:
  double roughness(const double* values) const;
  void mirror_field_at_corners();

  const Grid& grid_;
  double gyrating_ = HUGE_VAL;
  double fixed_roughness_ = 0;  ///< of what does not change
  double sharpness_ = -1;       ///< with which that was last taken to the corners
};

}  // namespace devia::harmonics
