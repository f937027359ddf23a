#pragma once

#include "harmonics/conduction.hpp"
#include "harmonics/surroundings.hpp"
#include "scheme/scheme.hpp"

namespace devia {

/// f − M in spherical harmonics on a grid of speeds, for an ambipolar field: a leapfrog between the odd
/// degrees and the even ones. Between steps that do not arrive, the odd degrees are behind the clock: its
/// lead is negative.
class Harmonics final : public Scheme {
 public:
  /// Collective. All arguments must outlive it. A state without a spectrum starts from its Maxwellians.
  Harmonics(const Config& config, Physics& physics, State& state, Timers& timers);

  /// Collective. For a state that has its fluid, with the halo.
  static harmonics::Resolution first_resolution(const Config& config, const Physics& physics,
                                                const State& state);

  Census::Events step(const control::Stride& stride, const control::Situation& now) override;
  void heed(Census& census) override;
  void observe(Observables& observables) override;
  NoisePower noise() override;
  std::vector<control::Advice> advice() const override;

 private:
  void start();
  void advance_odd(double dt, bool settle);
  void advance_even(double dt, bool settle);
  void sweep(harmonics::Site site, double dt, bool settle);
  double heat(double time, double duration);
  void note_energy();
  void review_degree();
  harmonics::Extremes own_extremes() const;
  void adopt(const harmonics::Resolution& resolution);

  const Config& config_;
  Physics& physics_;
  const Grid& grid_;
  State& state_;
  Timers& timers_;
  harmonics::Resolution resolution_;
  harmonics::Basis basis_;
  harmonics::Surroundings surroundings_;
  harmonics::Stagger stagger_;
  harmonics::Conduction conduction_;
  Field maxwellians_;
  std::vector<double> memory_;
  bool corners_are_stale_ = true;
  double heating_rate_ = 0;  ///< the fastest on this rank, lately
  bool cooled_ = false;      ///< any cell of this rank, in this step
  Count wary_until_ = 0;     ///< a step; the same on every rank
  bool held_back_ = false;   ///< any cell's conduction
  NoisePower signal_;        ///< of what was last observed
};

}  // namespace devia
