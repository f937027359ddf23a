#pragma once

#include "devia/collisions/bgk.hpp"
#include "physics/collision_term.hpp"
#include "velocity/gyration.hpp"

namespace devia {

/// Q = μ (M − f). With μ = 0 it stands for a plasma without collisions.
class BgkTerm final : public CollisionTerm {
 public:
  BgkTerm(double frequency, BgkScheme scheme) : frequency_(frequency), scheme_(scheme) {}

  CollisionTraits traits() const override { return {.absorption_rate = frequency_}; }
  double rate(const Maxwellian& /*m*/) const override { return frequency_; }
  std::array<double, 2> relaxation_times(const Medium& medium, const Maxwellian& m) override;
  void limit_step(const Peaks& peaks, Method method, StepLimits& limits) const override;
  void collide_signed(Particles& particles, Particles& coarse, const Job& job, double dt, Random& random,
                      Laps& laps, Outcome& outcome) override;
  void collide_whole(Particles& particles, const Maxwellian& m, double dt, Random& random) const override;
  double collide_markers(const MarkerCell& cell, double dt, Random& random) override;

 private:
  void gyrate(Particles& particles, const LowMoments& moments, const Job& job, double dt,
              Relaxation& expected);

  double frequency_;
  BgkScheme scheme_;
  Basis basis_{shapes[0]};
  Gyration gyration_;
  double dt_ = 0;  ///< that `step_` was made for
  Bgk step_{BgkScheme::exponential, 0};
};

}  // namespace devia
