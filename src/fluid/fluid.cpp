// The installed front of FluidStep: a fluid under its own field alone.
#include "devia/fluid/fluid.hpp"

#include "fluid/fluid_step.hpp"

namespace devia {

struct Fluid::Parts final : FluidForces {
  Parts(Field& conserved, Field& potential, const Config::Field& settings, Timers& timers)
      : poisson(conserved.grid(), settings), strength(settings.strength) {
    step.emplace(conserved, potential, *this, timers);
  }

  void solve(const Field& density, Field& potential) override { poisson.solve(density, potential); }
  double stiffness() const override { return strength; }
  double add_fluid_rates(const Field& /*primitive*/, double /*time*/, double /*weight*/,
                         Field& /*rates*/) override {
    return 0;
  }

  Poisson poisson;
  double strength;
  std::optional<FluidStep> step;
};

Fluid::Fluid(Field& conserved, Field& potential, const Config::Field& settings, Timers& timers)
    : parts_(std::make_shared<Parts>(conserved, potential, settings, timers)) {}

void Fluid::predict(const Field& closure, double dt) { parts_->step->predict(closure, 0, dt); }
void Fluid::advance(const Field& closure, double dt) { parts_->step->advance(closure, 0, dt); }
const Field& Fluid::now() const { return parts_->step->now(); }
const Field& Fluid::midpoint() const { return parts_->step->midpoint(); }
const Field& Fluid::midpoint_potential() const { return parts_->step->midpoint_potential(); }
const Field& Fluid::closure_rate() const { return parts_->step->closure_rate(); }
std::optional<Count> Fluid::bad_cell() const { return parts_->step->bad_cell(); }

}  // namespace devia
