#include "deck/formulas.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace devia::deck {

std::vector<Vec3> sample_points(const Box& box, const std::vector<Expression>& formulas, bool to_the_faces) {
  std::vector<int> axes;
  for (int axis = 0; axis < box.dimensions; ++axis) {
    if (std::ranges::any_of(formulas, [&](const Expression& f) { return f.depends_on(axis); }))
      axes.push_back(axis);
  }
  const int count =
      std::array{1, 1009, 53, 17}.at(axes.size());  // primes, so that no wave hides between them
  std::vector<Vec3> points{Vec3{}};
  for (const int axis : axes) {
    std::vector<Vec3> more;
    for (Vec3 point : points) {
      for (int n = 0; n < count; ++n) {
        const double share =
            to_the_faces ? std::clamp(n / (count - 1.0), 1e-12, 1 - 1e-12) : (n + 0.5) / count;
        point[axis] = share * box.length[axis];
        more.push_back(point);
      }
    }
    points = std::move(more);
  }
  return points;
}

std::vector<double> sample_times(const Expression& formula, double end) {
  std::vector<double> times{0};
  for (int n = 1; n <= 16 && formula.depends_on_time(); ++n) times.push_back(end * n / 16);
  return times;
}

Plasma plasma_at(const Config& config, const Vec3& point, double mass) {
  Plasma plasma;
  Vec3 drift{};
  double energy =
      0;  // twice that in the frame of the common drift, which is updated as each population joins
  for (const Population& population : config.initial) {
    const double density = population.density(point), before = plasma.density;
    if (density == 0) continue;
    plasma.density += density;
    for (int axis = 0; axis < 3; ++axis) {
      energy += density * population.temperature[axis](point);
      if (config.initial.size() == 1) continue;
      const double slip = population.velocity[axis](point) - drift[axis];
      drift[axis] += density / plasma.density * slip;
      energy += mass * before * density / plasma.density * slip * slip;
    }
  }
  plasma.temperature = energy / (3 * plasma.density);
  if (config.ions.charge) plasma.charge = (*config.ions.charge)(point);
  return plasma;
}

std::vector<Expression> plasma_formulas(const Config& config) {
  std::vector<Expression> formulas;
  for (const Population& population : config.initial) {
    formulas.push_back(population.density);
    formulas.insert(formulas.end(), population.temperature.begin(), population.temperature.end());
    if (config.initial.size() > 1)
      formulas.insert(formulas.end(), population.velocity.begin(), population.velocity.end());
  }
  if (config.ions.charge) formulas.push_back(*config.ions.charge);
  return formulas;
}

}  // namespace devia::deck
