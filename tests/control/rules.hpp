#pragma once

#include <gmock/gmock.h>

#include "control/collision_span.hpp"
#include "control/weight.hpp"

namespace devia::control {

/// Ten cells of unit mass, long after the start, on their aim of 1,000 particles each. The natural step is
/// 0.1.
class Rules : public testing::Test {
 protected:
  Rules() {
    config.run.method = Method::hdp;
    config.grid.cells[0] = 10;
    config.grid.length[0] = 10;
    config.initial.resize(1);
    config.particles.per_cell = 1000;
    census.peaks.transport_rate = 8.5;
    census.peaks.signed_share = 0.01;
    clock.time = 100;
    clock.dt = dt;
    clock.mean_density = 1;
    clock.weight = 1e-5;
    clock.since_resampling = 11;
    hold(10000);
  }

  /// A count that has been steady, and that a signal keeps up.
  void hold(Count count) {
    census.totals.positive = clock.resampled_count = count;
    clock.recent_count = static_cast<double>(count);
    census.closure_power = count * count / 10;
  }
  Situation now() const { return {config, collisions, census, clock}; }
  double gain(Occasion occasion = Occasion::other) const { return reweigh(now(), occasion, dt, dt).gain; }

  static constexpr double dt = 0.1;
  Config config;
  CollisionTraits collisions{.smooths = true, .takes_partners = true};
  Census census;
  Clock clock;
};

/// The same on 16³ cells.
class RulesInACube : public Rules {
 protected:
  RulesInACube() {
    config.grid.dimensions = 3;
    config.grid.cells = {16, 16, 16};
    config.grid.length = {16, 16, 16};
  }

  /// Of equal steps that end on a target, in steps.
  std::vector<double> spans(int steps, double step = dt) {
    std::vector<double> result;
    while (steps-- > 0) {
      const double span = collision_span(now(), {step, steps == 0, 1.0 * steps});
      clock.collision_lead += span - step;
      result.push_back(std::round(1e6 * span / step) / 1e6);
    }
    return result;
  }
};

}  // namespace devia::control
