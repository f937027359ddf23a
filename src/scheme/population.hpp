#pragma once

#include "control/resampling.hpp"
#include "devia/resampling/resampler.hpp"
#include "physics/physics.hpp"

namespace devia {

/// Carries out what `control/` decides for the particles of `hdp` between steps: resamples the signed ones,
/// changes their weight, and renews the coarse ones.
class PopulationControl {
 public:
  /// All arguments must outlive it. `primitive` is the fluid's ρ, u and T at the state's time.
  PopulationControl(const Config& config, const Physics& physics, State& state, const Field& primitive,
                    const Sampler& sampler);

  /// Collective. Needs the closure's halo. Returns Reweighing::fading, which the collisions must heed over
  /// their `span`.
  double apply(const control::Situation& now, double dt, double span, Census::Events& events);

 private:
  void resample(const control::Situation& now, const Cell& cell, control::Trigger trigger, double gain,
                double dt, Census::Events& events);
  double signed_share(const Cell& cell) const;
  bool must_renew(const control::Situation& now, control::Trigger trigger, double dt) const;
  void renew_partners(double weight);

  const Config& config_;
  const Physics& physics_;
  const Grid& grid_;
  State& state_;
  const Field& primitive_;
  Resampler resampler_;
  Particles tail_;
};

/// How the stress and heat flux modes of a Field of closures change across a cell, times `factor`.
Slopes slopes_of(const Field& closure, std::ptrdiff_t at, double temperature, double factor);

}  // namespace devia
