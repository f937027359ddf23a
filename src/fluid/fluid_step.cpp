#include "fluid/fluid_step.hpp"

#include <algorithm>
#include <cmath>

#include "devia/core/parallel.hpp"
#include "fluid/closure_rate.hpp"
#include "fluid/kinetic_flux.hpp"

namespace devia {
namespace {

/// Within a step, φ is found from the last one, and these shares of its change may be missed. That is below
/// the error of the stages themselves. Energy holds by the solve at the step's end, whose guess is right to
/// about three digits.
constexpr double midpoint_error = 2e-3;
constexpr double stage_error = 0.06;
constexpr double end_error = 1e-6;

/// Calls visit(at) for each owned cell, in loops that the compiler can vectorise.
template <class Visit>
void for_each_place(const Grid& grid, Visit visit) {
  const auto cells = grid.cells();
  const int length = grid.extent()[0];
  for (std::size_t row = 0; row < cells.size(); row += length) {
    const std::ptrdiff_t first = cells[row].at;
    for (std::ptrdiff_t at = first; at < first + length; ++at) visit(at);
  }
}

/// From a step's start and middle to its end. φ is linear in ρ, so this needs no solve.
void extrapolate(const Field& start, const Field& middle, Field& end) {
  for (std::size_t at = 0; at < end.grid().padded_size(); ++at) end[0][at] = 2 * middle[0][at] - start[0][at];
}

/// Collective. Whether two potentials differ by a constant, and by no more than a step's solve may miss.
bool is_close(const Field& potential, const Field& exact) {
  std::array<double, 4> extremes{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
  for_each_place(exact.grid(), [&](std::ptrdiff_t at) {
    const double miss = std::isfinite(potential[0][at]) ? potential[0][at] - exact[0][at] : HUGE_VAL;
    const std::array values{miss, -miss, exact[0][at], -exact[0][at]};
    for (std::size_t k = 0; k < values.size(); ++k) extremes[k] = std::max(extremes[k], values[k]);
  });
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, extremes.data(), extremes.size(), MPI_DOUBLE, MPI_MAX,
                          exact.grid().comm()));
  return extremes[0] + extremes[1] < 10 * end_error * (extremes[2] + extremes[3]);
}

void set_to_zero(Field& field) {
  std::fill_n(field[0], field.components() * field.grid().padded_size(), 0.0);
}

}  // namespace

FluidStep::FluidStep(Field& conserved, Field& potential, FluidForces& forces, Timers& timers)
    : grid_(conserved.grid()),
      conserved_(conserved),
      potential_(potential),
      forces_(forces),
      held_(forces.held()),
      timers_(timers),
      now_(fluid_field(grid_)),
      midpoint_(fluid_field(grid_)),
      stage_(fluid_field(grid_)),
      midpoint_potential_(grid_, {even}),
      stage_potential_(grid_, {even}),
      rates_(grid_, std::vector<unsigned>(6, even)),
      closure_rate_(fluid_field(grid_)) {
  stage_potential_ = potential_;
  stage_potential_.fill_halo();
  {
    const auto scope = timers_.scope(Phase::field);
    forces_.solve(conserved_, potential_);
  }
  // An iterative solver's last digits depend on its guess, so a run goes on from the potential that it had.
  if (is_close(stage_potential_, potential_)) std::swap(potential_, stage_potential_);
  set_primitive({conserved_}, now_);
}

void FluidStep::predict(const Field& closure, double time, double dt) {
  const auto scope = timers_.scope(Phase::fluid);
  set_to_zero(rates_);
  supplied_ = 0;
  add_rate(now_, potential_, time, 1);
  find_closure_rate(closure, now_, stage_, closure_rate_);
  make_stage(dt / 2, dt / 2, midpoint_);
  refine(midpoint_, potential_, midpoint_error, midpoint_potential_);
}

double FluidStep::advance(const Field& closure, double time, double dt) {
  const auto scope = timers_.scope(Phase::fluid);
  find_closure_rate(closure, midpoint_, stage_, closure_rate_);

  make_stage(dt, dt, stage_);
  extrapolate(potential_, midpoint_potential_, stage_potential_);
  add_rate(stage_, stage_potential_, time + dt, 1);

  make_stage(dt / 4, dt / 2, stage_);
  refine(stage_, midpoint_potential_, stage_error, stage_potential_);
  add_rate(stage_, stage_potential_, time + dt / 2, 4);

  if (held_.temperature) return hold_temperature(dt);
  for (int c = 0; c < 5; ++c) {
    for_each_place(grid_, [dt, u = conserved_[c], rates = rates_[c], closed = closure_rate_[c]](
                              std::ptrdiff_t at) { u[at] += dt / 6 * rates[at] + dt * closed[at]; });
  }
  constrain(dt);
  // The field's energy falls by Σ Δρ times the mean of the old and new φ: give exactly that to the plasma.
  std::swap(potential_, stage_potential_);
  extrapolate(stage_potential_, midpoint_potential_, potential_);
  refine(conserved_, potential_, end_error, potential_);
  for_each_place(grid_, [dt, energy = conserved_[4], gain = rates_[0], phi = potential_[0],
                         before = stage_potential_[0]](std::ptrdiff_t at) {
    energy[at] += dt / 12 * gain[at] * (phi[at] + before[at]);
  });
  set_primitive({conserved_}, now_);
  return dt / 6 * supplied_ * grid_.box().cell_volume();
}

void FluidStep::add_rate(const Field& primitive, const Field& potential, double time, double weight) {
  supplied_ += weight * forces_.add_fluid_rates(primitive, time, weight, rates_);
  if (!held_.current) add_euler_rates(primitive, potential, forces_.stiffness(), weight, rates_);
}

void FluidStep::make_stage(double rate_time, double closure_time, Field& primitive) {
  set_primitive({conserved_, &rates_, &closure_rate_, rate_time, closure_time, friction_, held_.current,
                 held_.current && held_.temperature},
                primitive);
}

/// Adds the step's friction, or puts back a current that is held.
void FluidStep::constrain(double dt) {
  for (int a = 0; a < 3; ++a) {
    double* momentum = conserved_[1 + a];
    if (held_.current) {
      for_each_place(grid_, [=](std::ptrdiff_t at) { momentum[at] = 0; });
    } else if (friction_ != nullptr) {
      for_each_place(grid_,
                     [=, force = (*friction_)[a]](std::ptrdiff_t at) { momentum[at] += dt * force[at]; });
    }
  }
}

/// Returns the energy that makes up for the heat flux.
double FluidStep::hold_temperature(double dt) const {
  double power = 0;
  for (const Cell& cell : grid_.cells()) power -= closure_rate_[4][cell.at];
  return dt * power * grid_.box().cell_volume();
}

/// A bad cell goes on with its last good values, so that all ranks meet at the step's end and stop together.
void FluidStep::set_primitive(const Stage& stage, Field& primitive) {
  const std::optional<Count> bad = find_primitive(stage, now_, primitive);
  if (!bad_cell_) bad_cell_ = bad;
  primitive.fill_halo();
}

void FluidStep::refine(const Field& density, const Field& guess, double share, Field& potential) {
  const auto scope = timers_.scope(Phase::field);
  if (&potential != &guess) potential = guess;
  forces_.refine(density, share, potential);
}

}  // namespace devia
