#include "physics/applied_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <numbers>

#include "devia/core/error.hpp"
#include "devia/fluid/fields.hpp"

namespace devia {

bool AppliedField::is_in(const Config& config) {
  return !std::ranges::all_of(config.field.applied, &Expression::is_zero);
}

AppliedField::AppliedField(const Config& config, const Grid& grid) : config_(config), grid_(grid) {
  survey();
}

double AppliedField::add_fluid_rates(const Field& primitive, double time, double weight, Field& rates) {
  const Instant& field = at(time);
  double supplied = 0;
  for (const Cell& cell : grid_.cells()) {
    const Maxwellian m = read_primitive(primitive, cell.at);
    double power = 0;
    for (int a = 0; a < 3; ++a) {
      const double force = -m.density * field.cells[cell.local][a].mean;
      rates[1 + a][cell.at] += weight * force;
      power += force * m.velocity[a];
    }
    rates[4][cell.at] += weight * power;
    supplied += power;
  }
  return supplied;
}

void AppliedField::add_impulse(const Cell& cell, double time, double duration, Impulse& impulse) {
  const auto& field = at(time).cells[cell.local];
  for (int a = 0; a < 3; ++a) {
    impulse[a][0] -= static_cast<float>(duration * field[a].mean);
    for (int b = 0; b < 3; ++b) impulse[a][1U << b] -= static_cast<float>(duration * field[a].change[b]);
  }
}

void AppliedField::limit_step(const Peaks& /*peaks*/, Method /*method*/, StepLimits& limits) const {
  limits.keep_accurate(0.25 / frequency_);
  limits.keep_accurate(0.5 / transit_rate_);
}

double AppliedField::coming_shear(double time, double response_rate) const {
  return time < last_active_ ? gradient_ / std::max({frequency_, response_rate, std::sqrt(gradient_)}) : 0;
}

void AppliedField::check() const {
  if (!fault_.empty()) throw InputError(fault_);
}

/// A value that is not finite is handed on, so that the step fails on all ranks and `check` tells why.
double AppliedField::value(int component, const Vec3& position, double time) {
  const double field = config_.field.applied[component](position, time);
  if (!std::isfinite(field) && fault_.empty()) {
    fault_ = fmt::format("{}: must be finite, but is {} at t = {:.4g}",
                         config_.where(std::string("field.applied_") + "xyz"[component]), field, time);
    for (int a = 0; a < grid_.dimensions(); ++a)
      fault_ += fmt::format(", {} = {:.4g}", "xyz"[a], position[a]);
  }
  return field;
}

/// From Gauss's two points along each axis on which the formula depends.
AppliedField::Linear AppliedField::in_cell(int component, const Cell& cell, double time) {
  unsigned axes = 0;
  for (int a = 0; a < 3; ++a)
    axes |= static_cast<unsigned>(config_.field.applied[component].depends_on(a)) << a;
  const double share = 1.0 / (1U << std::popcount(axes));
  Linear linear;
  for (unsigned corner = 0; corner <= axes; ++corner) {
    if ((corner & ~axes) != 0) continue;
    Vec3 offset{};
    Vec3 position{};
    for (int a = 0; a < 3; ++a) {
      if ((axes >> a & 1U) != 0) offset[a] = ((corner >> a & 1U) - 0.5) * std::numbers::inv_sqrt3;
      position[a] = (cell.index[a] + 0.5 + offset[a]) * grid_.box().spacing(a);
    }
    const double part = share * value(component, position, time);
    linear.mean += part;
    for (int a = 0; a < 3; ++a) linear.change[a] += 12 * offset[a] * part;
  }
  return linear;
}

const AppliedField::Instant& AppliedField::at(double time) {
  if (std::ranges::none_of(config_.field.applied, &Expression::depends_on_time)) time = 0;
  for (const Instant& known : instants_) {
    if (known.time == time) return known;
  }
  Instant& instant =
      instants_[std::isnan(instants_[1].time) || instants_[1].time < instants_[0].time ? 1 : 0];
  instant.time = time;
  instant.cells.resize(grid_.cells().size());
  for (const Cell& cell : grid_.cells()) {
    for (int a = 0; a < 3; ++a) instant.cells[cell.local][a] = in_cell(a, cell, time);
  }
  return instant;
}

/// Finds the field's scales from a scatter of points and times, which is the same on every rank. They are
/// rounded up to powers of two, so that another `time.end` seldom changes the steps before it.
void AppliedField::survey() {
  constexpr int times = 8192;
  constexpr int points = 4;            // at each time; each has another place
  constexpr double negligible = 1e-6;  // of the steepest gradient
  constexpr Vec3 strides{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};  // fill a cube evenly
  const Box& box = grid_.box();
  const double h = config_.time.end / times;
  double power = 0;
  double change = 0;
  for (int n = 0; n < times * points; ++n) {
    const double time = h * std::floor(static_cast<double>(n) / points);
    Vec3 position{};
    for (int b = 0; b < box.dimensions; ++b)
      position[b] = std::fmod(0.5 + n * strides[b], 1.0) * (box.length[b] - box.spacing(b) / 2);
    for (int a = 0; a < 3; ++a) {
      const double here = value(a, position, time);
      power += square(here);
      change += square(value(a, position, time + h * (1 - 1e-9)) - here);
      if (resolves(box, a))
        transit_rate_ = std::max(transit_rate_, std::sqrt(std::abs(here) / box.spacing(a)));
      for (int b = 0; b < box.dimensions; ++b) {
        Vec3 beside = position;
        beside[b] += box.spacing(b) / 2;
        const double slope = 2 * std::abs(value(a, beside, time) - here) / box.spacing(b);
        gradient_ = std::max(gradient_, slope);
        if (slope > negligible * gradient_) last_active_ = time + 2 * h;
      }
    }
  }
  if (power > 0) frequency_ = std::sqrt(change / power) / h;
  for (double* scale : {&frequency_, &transit_rate_, &gradient_})
    *scale = std::exp2(std::ceil(std::log2(*scale) - 0.1));
}

}  // namespace devia
