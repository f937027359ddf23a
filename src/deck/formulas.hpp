#pragma once

#include <string>
#include <vector>

#include "devia/deck/config.hpp"

/// A deck's formulas as one list, and points at which to try them.
namespace devia::deck {

/// Calls visit(key, formula, quantity) for each formula.
template <class Self, class Visit>
void for_each_formula(Self& config, const Visit& visit) {
  for (auto& population : config.initial) {
    const std::string section = population.section + ".";
    visit(section + "density", population.density, Quantity::density);
    for (int axis = 0; axis < 3; ++axis) {
      visit(section + "velocity_" + "xyz"[axis], population.velocity[axis], Quantity::speed);
      const std::string own = section + "temperature_" + "xyz"[axis];
      visit(config.origins.contains(own) ? own : section + "temperature", population.temperature[axis],
            Quantity::temperature);
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    visit(std::string("field.applied_") + "xyz"[axis], config.field.applied[axis], Quantity::electric_field);
    visit(std::string("field.magnetic_") + "xyz"[axis], config.field.magnetic[axis],
          Quantity::magnetic_field);
  }
  if (config.ions.charge) visit("ions.charge", *config.ions.charge, Quantity::number);
  if (config.ions.density) visit("ions.density", *config.ions.density, Quantity::density);
  visit("source.heating", config.source.heating, Quantity::heating);
  if (config.collisions.coulomb_log)
    visit("collisions.coulomb_log", *config.collisions.coulomb_log, Quantity::number);
}

/// A few thousand points that are spread evenly along the axes on which any of the `formulas` depends, and
/// that do not depend on the cells. With `to_the_faces` the outer ones all but touch the box's faces.
std::vector<Vec3> sample_points(const Box& box, const std::vector<Expression>& formulas,
                                bool to_the_faces = false);

/// 0, and some times up to `end` if the formula depends on t.
std::vector<double> sample_times(const Expression& formula, double end);

/// The populations together, at one point.
struct Plasma {
  double density = 0;
  double temperature = 0;
  double charge = 1;  ///< of the ions; 1 without them
};

/// `mass` is the energy of a unit of speed squared: 1, unless the Config is still in SI.
Plasma plasma_at(const Config& config, const Vec3& point, double mass = 1);

/// All that `plasma_at` depends on.
std::vector<Expression> plasma_formulas(const Config& config);

}  // namespace devia::deck
