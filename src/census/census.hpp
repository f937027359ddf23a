#pragma once

#include <array>
#include <limits>

#include "core/exact_sum.hpp"
#include "devia/deck/config.hpp"
#include "devia/fluid/maxwellian.hpp"
#include "devia/scheme/observables.hpp"
#include "devia/scheme/state.hpp"
#include "physics/peaks.hpp"

namespace devia {

class Physics;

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
    double supplied_energy = 0;      ///< from outside
    std::array<double, 8> maxima{};  ///< whatever else the method needs the largest of
  };

  Totals totals;
  Events events;
  Peaks peaks;
  /// Σ over the cells of the squared stress and heat flux modes, in particles. Noise alone makes it a few
  /// tens times the count.
  Count closure_power = 0;
  Count squared_counts = 0;  ///< Σ over the cells, of signed particles

  // What the terms make of the peaks.
  StepLimits limits;
  double coming_shear = 0;

  Count signed_count() const { return totals.positive + totals.negative; }
};

/// Collective. Needs the halo of the potential.
Census take_census(const Config& config, const Physics& physics, const State& state,
                   const Census::Events& events = {});

/// The work in a cell, in particles.
double cost_of(const State& state, const Cell& cell);
double mean_rank_cost(const Census& census, const Grid& grid);

}  // namespace devia
