#pragma once

#include <array>
#include <limits>
#include <span>

#include "devia/deck/config.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/scheme/observables.hpp"
#include "devia/scheme/state.hpp"

namespace devia {

/// What all ranks need to know after a step, found with one reduction. The sums of `totals` in floating point
/// depend on the ranks by round-off, so they never steer the run.
struct Census {
  static constexpr Count no_cell = std::numeric_limits<Count>::max();

  /// What happened on one rank during the step.
  struct Events {
    Count resampled_cells = 0;
    Count blurred_cells = 0;  ///< where resampling erased structure
    Count bad_cell = no_cell;
    unsigned flags = 0;
    bool counted = false;  ///< whether the step has counted the negative particles, while they were in cache
    Count negative = 0;
  };

  /// The largest value in any cell.
  struct Peaks {
    double transport_rate = 0;  ///< Σ (|u| + 2.5 √T)/Δx over the axes
    double density = 0;
    double collision_rate = 0;   ///< μ, or A ρ / T^(3/2)
    double departure = 0;        ///< of stress and heat flux
    double relaxation_rate = 0;  ///< the collision rate times the distance from M
    double signed_share = 0;     ///< the signed particles' mass, regardless of sign, over M's
    double smoothing = 0;
    double rank_cost = 0;  ///< and the largest cost of a rank
  };

  Totals totals;
  Events events;
  Peaks peaks;
  /// Σ over the cells of the squared stress and heat flux modes, in particles. Noise alone makes it a few
  /// tens times the count.
  Count closure_power = 0;

  Count signed_count() const { return totals.positive + totals.negative; }
};

/// Collective. Needs the halo of the potential.
Census take_census(const Config& config, const State& state, const Census::Events& events = {});

/// μ, or A ρ / T^(3/2).
double collision_rate(const Config::Collisions& collisions, const Maxwellian& maxwellian);

/// The work in a cell, in particles.
double cost_of(const State& state, const Cell& cell);
double mean_rank_cost(const Census& census, const Grid& grid);

/// Collective. The sum of values ≥ 0 to nine digits of the largest, in the same bits on any number of ranks.
double exact_sum(std::span<const double> values, MPI_Comm comm);

}  // namespace devia
