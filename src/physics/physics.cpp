#include "physics/physics.hpp"

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "physics/ambipolar.hpp"
#include "physics/applied_field.hpp"
#include "physics/bgk.hpp"
#include "physics/coulomb_log.hpp"
#include "physics/heating.hpp"
#include "physics/ions.hpp"
#include "physics/landau.hpp"
#include "physics/magnetic.hpp"
#include "physics/poisson.hpp"

namespace devia {

std::unique_ptr<CollisionTerm> make_collisions(const Config::Collisions& settings, bool beams) {
  if (settings.model == CollisionModel::landau && settings.coefficient > 0)
    return std::make_unique<LandauTerm>(settings.coefficient, settings.kernel, beams);
  const double frequency = settings.model == CollisionModel::bgk ? settings.frequency : 0;
  return std::make_unique<BgkTerm>(frequency, settings.bgk_scheme);
}

Physics::Physics(const Config& config, const Grid& grid)
    : grid_(grid),
      held_{config.field.model == FieldEquation::ambipolar, config.source.hold_temperature},
      collisions_(make_collisions(config.collisions, config.initial.size() > 1)) {
  if (const std::string why = refusal(config, config.run.method); !why.empty()) throw InputError(why);
  std::vector<double> background;
  if (Ions::is_in(config)) {
    auto ions = std::make_unique<Ions>(config, grid);
    if (config.ions.density) background = ions->densities();
    outside_.push_back(std::move(ions));
  }
  if (const auto& ratio = config.collisions.coulomb_log_ratio)
    outside_.push_back(std::make_unique<CoulombLog>(config, *ratio));
  if (AppliedField::is_in(config)) outside_.push_back(std::make_unique<AppliedField>(config, grid));
  if (MagneticField::is_in(config)) outside_.push_back(std::make_unique<MagneticField>(config, grid));
  if (Heating::is_in(config)) outside_.push_back(std::make_unique<Heating>(config, grid));
  if (config.field.model == FieldEquation::ambipolar) {
    field_ = std::make_unique<AmbipolarField>(config, grid);
  } else {
    field_ = std::make_unique<PoissonField>(grid, config.field, std::move(background));
  }

  if (!is_driven()) return;
  media_.resize(grid.cells().size());
  for (const Cell& cell : grid.cells()) {
    for (const auto& term : outside_) term->describe(cell, media_[cell.local]);
  }
}

double Physics::add_fluid_rates(const Field& primitive, double time, double weight, Field& rates) {
  double power = 0;
  for (const auto& term : outside_) power += term->add_fluid_rates(primitive, time, weight, rates);
  return power;
}

void Physics::add_impulse(const Cell& cell, double time, double duration, Impulse& impulse) {
  for (const auto& term : outside_) term->add_impulse(cell, time, duration, impulse);
}

double Physics::act_on_whole(const WholeCell& whole, Random& random) const {
  double energy = 0;
  for (const auto& term : outside_) energy += term->act_on_whole(whole, random);
  return energy;
}

void Physics::note(const Cell& cell, const Maxwellian& m, double time, Peaks& peaks) const {
  for (const auto& term : outside_) term->note(cell, m, time, peaks);
}

double Physics::heating(const Cell& cell, double time) const {
  double power = 0;
  for (const auto& term : outside_) power += term->heating(cell, time);
  return power;
}

StepLimits Physics::step_limits(const Peaks& peaks, Method method) const {
  StepLimits limits;
  field_->limit_step(peaks, method, limits);
  collisions_->limit_step(peaks, method, limits);
  for (const auto& term : outside_) term->limit_step(peaks, method, limits);
  return limits;
}

double Physics::coming_shear(double time, const Peaks& peaks) const {
  const double crossing_rate = peaks.transport_rate / std::ranges::max(grid_.box().cells);
  const double response_rate = field_->plasma_frequency(peaks.density) + crossing_rate;
  double shear = 0;
  for (const auto& term : outside_) shear += term->coming_shear(time, response_rate);
  return shear;
}

void Physics::check() const {
  if (!is_driven()) return;
  together(grid_.comm(), [&] {
    for (const auto& term : outside_) term->check();
  });
}

void Physics::blame(Count cell, double from, double to) const {
  for (const auto& term : outside_) term->blame(grid_.box().cell(cell), from, to);
}

}  // namespace devia
