#pragma once

#include "devia/grid/field.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// The numbers of a run that are the same on every rank.
struct Clock {
  Count step = 0;
  double time = 0;
  double dt = 0;    ///< the last step's length
  double lead = 0;  ///< velocities are at `time`; positions have drifted on to `time + lead`
  double weight = 0;
  double coarse_weight = 0;  ///< 0 while there are no coarse particles
  double mean_density = 0;
  double recent_count = 0;      ///< of signed particles, averaged over the last few steps
  Count resampled_count = 0;    ///< of signed particles, after the last step that resampled
  double since_resampling = 0;  ///< in steps of the automatic length
  double since_renewal = 0;     ///< time since the coarse particles were drawn
  Count resampled_cells = 0;    ///< in the last step
  Count particle_steps = 0;     ///< of all kinds, since t = 0
  double supplied_energy = 0;   ///< from outside, since t = 0
  Method method = Method::hdp;  ///< in use now; never `automatic`
  double streaming_rate = 0;    ///< at which a thermal particle crosses a radian of the initial profiles
  double collisions = 0;        ///< collision times since t = 0, in the most collisional cell
  double uncovered = 0;         ///< the share of the plasma that collisions have sent where no markers are
  double collision_lead = 0;    ///< collisions have been taken up to `time + collision_lead`
  double disturbed_share = 1;   ///< of the cells, over the last few steps; the others need no particles

  /// Calls visit(name, member) for each member.
  template <class Self, class Visit>
  static void for_each(Self& self, Visit&& visit) {
    visit("step", self.step);
    visit("time", self.time);
    visit("dt", self.dt);
    visit("lead", self.lead);
    visit("weight", self.weight);
    visit("coarse_weight", self.coarse_weight);
    visit("since_renewal", self.since_renewal);
    visit("mean_density", self.mean_density);
    visit("recent_count", self.recent_count);
    visit("resampled_count", self.resampled_count);
    visit("since_resampling", self.since_resampling);
    visit("resampled_cells", self.resampled_cells);
    visit("particle_steps", self.particle_steps);
    visit("supplied_energy", self.supplied_energy);
    visit("method", self.method);
    visit("streaming_rate", self.streaming_rate);
    visit("collisions", self.collisions);
    visit("uncovered", self.uncovered);
    visit("collision_lead", self.collision_lead);
    visit("disturbed_share", self.disturbed_share);
  }
};

/// Everything that the next step depends on, and so what a checkpoint holds. Halos are not part of it.
struct State {
  explicit State(const Grid& grid);

  Clock clock;
  Field fluid;        ///< M, as densities of mass, momentum (3) and energy
  Field potential;    ///< φ
  Field closure;      ///< stress (5) and heat flux (3) of f_d, averaged over the last step
  Field emission;     ///< the last step's source of stress and heat flux, in thermal units
  Field handover;     ///< the rate at which the last but one closure fed momentum and energy to M
  Field carry;        ///< low moments of f_d that no particle carries yet
  Field smoothing;    ///< collision times that have passed in each cell since it was resampled
  Species particles;  ///< the signed particles, the markers, or those of `pic`
  Species coarse;     ///< partners for collisions, or the fewer markers that measure the noise
  Field spectrum;     ///< f_d of a method that keeps it on the grid, with any number of components
  std::vector<double> parameters;  ///< of the method in use; the same on every rank
  std::vector<double> tallies;     ///< sums over the snapshots, of signal and noise; the same on every rank

  /// Calls visit(name, member) for each list of numbers.
  template <class Self, class Visit>
  static void for_each_list(Self& self, Visit&& visit) {
    visit("parameters", self.parameters);
    visit("tallies", self.tallies);
  }

  /// Calls visit(name, member) for each Field.
  template <class Self, class Visit>
  static void for_each_field(Self& self, Visit&& visit) {
    visit("fluid", self.fluid);
    visit("potential", self.potential);
    visit("closure", self.closure);
    visit("emission", self.emission);
    visit("handover", self.handover);
    visit("carry", self.carry);
    visit("smoothing", self.smoothing);
    visit("spectrum", self.spectrum);
  }

  /// Calls visit(name, member) for each Species.
  template <class Self, class Visit>
  static void for_each_species(Self& self, Visit&& visit) {
    visit("particles", self.particles);
    visit("coarse", self.coarse);
  }
};

}  // namespace devia
