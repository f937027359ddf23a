#pragma once

#include <memory>
#include <optional>

#include "devia/collisions/landau_moments.hpp"
#include "devia/collisions/langevin.hpp"
#include "physics/collision_term.hpp"
#include "physics/transport.hpp"

namespace devia {

/// Coulomb collisions between electrons: Q = (A/4) ∇v·∫ U(v − w) (∇v − ∇w) f(v) f(w) dw, with A > 0.
class LandauTerm final : public CollisionTerm {
 public:
  LandauTerm(double coefficient, Kernel kernel, bool beams)
      : coefficient_(coefficient), kernel_(kernel), beams_(beams) {}

  CollisionTraits traits() const override {
    return {.smooths = true, .takes_partners = true, .decay_share = 0.15, .viscous_step = 8};
  }
  double rate(const Maxwellian& m) const override;
  double rate_in(const Medium& medium, const Maxwellian& m) const override;
  std::array<double, 2> relaxation_times(const Medium& medium, const Maxwellian& m) override;
  void limit_step(const Peaks& peaks, Method method, StepLimits& limits) const override;
  /// Scatters off `coarse`, or off M itself if that is empty.
  void collide_signed(Particles& particles, Particles& coarse, const Job& job, double dt, Random& random,
                      Laps& laps, Outcome& outcome) override;
  void collide_whole(Particles& particles, const Maxwellian& m, double dt, Random& random) const override;
  double collide_markers(const MarkerCell& cell, double dt, Random& random) override;

 private:
  LandauMoments& equations_for(std::size_t count, bool with_partners);

  double coefficient_;
  Kernel kernel_;
  bool beams_;
  // Each of these is made when it is first needed.
  std::optional<Langevin> langevin_;
  std::optional<TransportStep> transport_;
  std::array<std::unique_ptr<LandauMoments>, shapes.size()> equations_;
  std::optional<std::array<double, 2>> relaxation_;  // in collision times
};

}  // namespace devia
