#pragma once

#include "devia/resampling/resampler.hpp"
#include "scheme/census.hpp"

namespace devia {

/// Keeps the particles of `hdp` in check between steps: resamples the signed ones, changes their weight, and
/// renews the coarse ones. Every choice rests on the census, so all ranks make it alike.
class PopulationControl {
 public:
  /// All arguments must outlive it. `primitive` is the fluid's ρ, u and T at the state's time.
  PopulationControl(const Config& config, State& state, const Field& primitive, const Sampler& sampler);

  /// Collective. Needs the closure's halo.
  void apply(const Census& census, double dt, Census::Events& events);

 private:
  enum class Trigger { none, smoothed, crowded, short_of_partners };

  bool needs_partners(const Census& census) const;
  Trigger trigger(const Census& census, double dt) const;
  bool is_chosen(const Cell& cell, Trigger trigger, Random& random) const;
  void resample(const Cell& cell, Trigger trigger, double gain, Census::Events& events);
  double affordable_coarse_weight(const Census& census, double signed_share) const;
  bool short_of_partners(const Census& census) const;
  double signed_share(const Cell& cell) const;
  void keep_partners(const Census& census, Trigger trigger, double dt);

  const Config& config_;
  const Grid& grid_;
  State& state_;
  const Field& primitive_;
  Resampler resampler_;
};

double coarse_ratio(const Config& config);
/// Whether the deck asks for coarse particles even near a Maxwellian.
bool always_needs_partners(const Config& config);

/// How the stress and heat flux modes of a Field of closures change across a cell, times `factor`.
Tilt tilt_of(const Field& closure, std::ptrdiff_t at, double temperature, double factor);

}  // namespace devia
