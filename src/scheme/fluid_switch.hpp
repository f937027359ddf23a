#pragma once

#include "control/fluid_switch.hpp"
#include "devia/velocity/sampler.hpp"
#include "physics/physics.hpp"

namespace devia {

/// The step of `hdp` in a cell that does not need the whole collision operator.
///
/// Coulomb collisions never remove a signed particle, and answer each with new ones, so noise fills any box.
/// Here they absorb it instead, as BGK would, at the rate that gives the true conductivity. What is too
/// little for a particle stays on the grid, as does all of f_d in the fluid limit. So nothing is lost when
/// the cell takes particles up again.
class FluidSwitch {
 public:
  /// The moments of f_d in one step.
  struct Outcome {
    LowMoments mean{};
    LowMoments end{};
    LowMoments carry{};  ///< the part of `end` that no particle has
  };

  FluidSwitch(const Config& config, Physics& physics, const Sampler& sampler)
      : config_(config), physics_(physics), sampler_(sampler) {}

  /// Does nothing for a cell that is kinetic. `handed` is what streaming takes out of f_d in this step.
  std::optional<Outcome> advance(const control::Situation& now, const Cell& cell,
                                 const CollisionTerm::Job& job, const LowMoments& handed, double dt,
                                 Particles& particles);

 private:
  const Config& config_;
  Physics& physics_;
  const Sampler& sampler_;
  Basis basis_{shapes[0]};
};

}  // namespace devia
