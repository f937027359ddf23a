#pragma once

#include <unordered_map>
#include <vector>

#include "devia/collisions/relaxation.hpp"

namespace devia {

/// Solves dm/dτ = (Q(M, ·) + Q(·, M)) m + drive for the moments of f_d, exactly over a step of any length.
/// Particles take Q(M, ·) themselves, so the source is the rest: the recoil of M, and the drive.
class LinearLandau {
 public:
  /// Particles scatter for at most this many collision times a step; the source makes up the rest.
  static constexpr double longest_scatter = 32;

  explicit LinearLandau(Shape shape);

  const Basis& basis() const { return basis_; }

  /// For particles with the moments `particles`, beside which f_d has `carry`, over `tau` collision times.
  /// `drive` is the fluid's source times Δt.
  void relax(const Modes& particles, const LowMoments& carry, const LowMoments& drive, double tau, Relaxation& result);
  /// Adds a steady source of stress and heat flux, times Δt, to the last call of `relax`.
  void add_drive(const LowMoments& drive, Relaxation& result) const;

  /// The steady stress or heat flux for a unit drive, in collision times.
  double stress_time() const { return response_time(2, 0); }
  double heat_flux_time() const { return response_time(1, 1); }

 private:
  struct Propagator {
    SmallMatrix end, mean, scattered;
    double mean_of_drive;
  };

  double response_time(int l, int n) const;
  const std::vector<Propagator>& propagators(double tau);

  Basis basis_;
  std::vector<Eigensystem> whole_;  // by l
  std::vector<Eigensystem> test_;
  std::unordered_map<std::uint64_t, std::vector<Propagator>> known_;
  const std::vector<Propagator>* last_ = nullptr;
  std::uint64_t last_key_ = 0;
};

}  // namespace devia
