#include "harmonics/resolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "devia/core/error.hpp"
#include "devia/fluid/fields.hpp"
#include "harmonics/sweep.hpp"

namespace devia::harmonics {
namespace {

// The speeds, in thermal speeds.
constexpr double top_speed = 6.6;      ///< of the hottest: a Lorentz gas carries 0.01 % of its heat beyond
constexpr double least_top = 6.2;      ///< before the speeds are laid out anew
constexpr double finest_gap = 0.36;    ///< of the coldest
constexpr double widening = 0.125;     ///< of the gap, with speed
constexpr double gyrating_gap = 0.35;  ///< of the speed from which electrons gyrate
constexpr double heated_room = 1.5;    ///< in T, for a plasma that has outgrown its speeds
constexpr int fewest_speeds = 12;
constexpr int most_speeds = 256;

constexpr int first_degree = 3;
/// The truncation error at which the degree rises, by dimensions. A degree costs far more in three.
constexpr std::array tolerance{0.003, 0.005, 0.01};
constexpr std::array most_degrees{31, 15, 7};

constexpr double courant = 0.85;
constexpr double heating_per_step = 0.03;  ///< of T

/// Calls visit(member) for each, in the order of the parameters.
template <class Self, class Visit>
void for_each_member(Self& r, Visit visit) {
  visit(r.symmetry);
  visit(r.degree);
  visit(r.speeds);
  for (auto* member :
       {&r.scale, &r.top, &r.coldest, &r.floor, &r.strongest_flux, &r.last.coldest, &r.last.hottest,
        &r.last.gyrating, &r.last.roughness, &r.last.field, &r.last.heating}) {
    visit(*member);
  }
  for (auto& rise : r.rises) {
    visit(rise.time);
    visit(rise.degree);
  }
}

/// Where B is strong, the flux across it peaks at the speed from which electrons gyrate.
void lay_out_speeds(const Config& config, double coldest, double hottest, Resolution& r) {
  const double slow = std::sqrt(coldest);
  r.coldest = coldest;
  r.scale = std::clamp(gyrating_gap * r.last.gyrating, 0.3 * finest_gap * slow, finest_gap * slow) / widening;
  r.top = top_speed * std::sqrt(hottest);
  const double needed = std::ceil(std::asinh(r.top / r.scale) / widening);
  r.speeds = config.harmonics.speeds.value_or(
      static_cast<int>(std::clamp<double>(needed, fewest_speeds, most_speeds)));
}

}  // namespace

Resolution Resolution::from(const std::vector<double>& parameters) {
  Resolution resolution;
  const std::size_t head = resolution.list().size();
  if (parameters.size() <= head || (parameters.size() - head) % 2 != 0)
    throw InputError("run.method: the state to go on from is not one of harmonics");
  resolution.rises.resize((parameters.size() - head) / 2);
  auto next = parameters.begin();
  for_each_member(resolution, [&]<class T>(T& member) { member = static_cast<T>(*next++); });
  return resolution;
}

std::vector<double> Resolution::list() const {
  std::vector<double> parameters;
  for_each_member(*this, [&](auto member) { parameters.push_back(static_cast<double>(member)); });
  return parameters;
}

std::string refusal(const Config& config) {
  const auto refuse = [&](const std::string& key, const char* why) {
    return fmt::format("{}: run.method = harmonics {}", config.where(key), why);
  };
  if (config.field.model != FieldEquation::ambipolar)
    return refuse("field.model", "needs field.model = ambipolar");
  if (config.collisions.model != CollisionModel::landau)
    return refuse("collisions.model", "needs collisions.model = landau");
  if (config.collisions.coefficient == 0)
    return refuse("collisions.coefficient", "needs collisions, to keep f nearly isotropic");
  if (config.initial.size() > 1)
    return refuse(config.initial.back().section + ".density", "starts from one Maxwellian, not from several");
  const Population& start = config.initial.front();
  for (int a = 0; a < 3; ++a) {
    if (!config.field.applied[a].is_zero())
      return refuse(std::string("field.applied_") + "xyz"[a], "cannot take an applied field");
    if (!start.velocity[a].is_zero())
      return refuse(start.section + ".velocity_" + "xyz"[a], "starts from a Maxwellian at rest");
    const std::string key = start.section + ".temperature_" + "xyz"[a];
    if (config.origins.contains(key) && start.temperature[a].text() != start.temperature[(a + 1) % 3].text())
      return refuse(key, "starts from a Maxwellian, with one temperature for all axes");
  }
  if (start.temperature[0].text() != start.temperature[1].text() ||
      start.temperature[0].text() != start.temperature[2].text()) {
    return refuse(start.section + ".temperature",
                  "starts from a Maxwellian, with one temperature for all axes");
  }
  return "";
}

/// A field along the only axis of the box turns nothing that has the symmetry about that axis.
Symmetry symmetry_of(const Config& config) {
  const auto& [x, y, z] = config.field.magnetic;
  if (config.grid.dimensions == 1 && y.is_zero() && z.is_zero()) return Symmetry::axial;
  return config.grid.dimensions < 3 && x.is_zero() && y.is_zero() ? Symmetry::mirror : Symmetry::none;
}

int highest_degree(const Config& config) {
  const int most = most_degrees.at(config.grid.dimensions - 1);
  return config.harmonics.degree.value_or(symmetry_of(config) == Symmetry::axial ? most : std::min(most, 15));
}

Resolution first_resolution(const Config& config, const Extremes& extremes) {
  Resolution resolution;
  resolution.symmetry = symmetry_of(config);
  resolution.degree = config.harmonics.degree.value_or(first_degree);
  resolution.rises = {{0, resolution.degree}};
  resolution.floor = extremes.coldest / 2;
  resolution.last = extremes;
  lay_out_speeds(config, extremes.coldest, extremes.hottest, resolution);
  return resolution;
}

Resolution follow(const Config& config, Resolution resolution, const Extremes& extremes) {
  resolution.last = extremes;
  const double hottest = square(resolution.top / top_speed);
  const bool too_hot = extremes.hottest > square(resolution.top / least_top);
  const bool too_cold = extremes.coldest < 0.7 * resolution.coldest;
  if (too_hot || too_cold || extremes.hottest < hottest / 2.5 || extremes.coldest > 4 * resolution.coldest) {
    lay_out_speeds(config, extremes.coldest * (too_cold ? 0.8 : 1),
                   extremes.hottest * (too_hot ? heated_room : 1), resolution);
  }
  return resolution;
}

int next_degree(const Config& config, int degree, double error) {
  const int dimensions = config.grid.dimensions;
  const int rise = dimensions == 3 ? 1 : 2;
  return std::min(degree + (error > tolerance.at(dimensions - 1) ? rise : 0), highest_degree(config));
}

/// In eighths, so that it seldom changes.
Stencil stencil_for(const Extremes& extremes) {
  return {std::clamp(std::ceil(12 - 16 * extremes.roughness), 0.0, 8.0) / 8};
}

namespace {

/// The longest steps for streaming and for the field. The leapfrog is stable below two radians a step. The
/// stencil's shortest wave has k Δx = 7/3, whatever the dimensions, and that of the speeds k Δv = 1.73.
std::array<double, 2> stable_steps(const Config& config, const Resolution& resolution) {
  const Box& box = config.grid;
  double wave_number = 0;
  for (int a = 0; a < box.dimensions; ++a) {
    if (resolves(box, a)) wave_number = std::max(wave_number, 7.0 / 3 / box.spacing(a));
  }
  const double step = std::asinh(resolution.top / resolution.scale) / resolution.speeds;
  const double fastest = resolution.scale * std::sinh((resolution.speeds - 0.5) * step);
  return {2 * courant / (wave_number * fastest),
          2 * courant * resolution.scale * step / (1.73 * resolution.last.field)};
}

}  // namespace

/// The potential across one cell would then be a hundred times the highest temperature.
bool has_run_away(const Config& config, const Resolution& resolution) {
  double finest = HUGE_VAL;
  for (int a = 0; a < config.grid.dimensions; ++a) finest = std::min(finest, config.grid.spacing(a));
  return resolution.last.field * finest > 100 * resolution.last.hottest;
}

void limit_step(const Config& config, const Resolution& resolution, StepLimits& limits) {
  const auto [streaming, push] = stable_steps(config, resolution);
  limits.keep_stable(streaming, "streaming across a cell");
  limits.keep_stable(push, "the field's push from one speed to the next");
  limits.keep_accurate(limits.stable);
  // Cooling to T = 0 must arrive there, to be reported.
  const double shortest = std::min(limits.stable, config.output.interval) / 1024;
  limits.keep_accurate(std::max(heating_per_step / resolution.last.heating, shortest));
}

double numbers_per_cell(const Resolution& resolution) {
  const auto modes = static_cast<double>(Directions(resolution.degree, resolution.symmetry).modes.size());
  return (modes + 1) * resolution.speeds + int{plasma::at_centres} + int{plasma::at_corners};
}

}  // namespace devia::harmonics
