#include "deck/si/slips.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "deck/formulas.hpp"
#include "deck/si/constants.hpp"

namespace devia::deck {
namespace {

constexpr auto density_advice = "a bare density is in 1/m^3: write 5e20/cm^3 for one in 1/cm^3";
constexpr auto temperature_advice =
    "a bare temperature is in eV: write 1*keV, or T(x)*J for a snapshot's joules";
constexpr auto length_advice = "a bare length is in metres: write 700*um";
constexpr auto time_advice = "a bare time is in seconds: write 20*ps";

struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;

  double size() const { return std::max(high, -low); }
};

/// Keeps the first warning for each key.
class Slips {
 public:
  explicit Slips(const Config& config) : config_(config) {
    for (const Vec3& point : sample_points(config.grid, plasma_formulas(config))) {
      const Plasma plasma = plasma_at(config, point, si::mass_in_ev);
      peak_.density = std::max(peak_.density, plasma.density);
      peak_.temperature = std::max(peak_.temperature, plasma.temperature);
      const double debye =
          std::sqrt(si::vacuum_permittivity * plasma.temperature / (plasma.density * si::elementary_charge));
      in_debye_cube_ = std::max(in_debye_cube_, plasma.density * debye * debye * debye);
    }
    for_each_formula(config, [&](const std::string& key, const Expression& formula, Quantity quantity) {
      check_formula(key, formula, quantity);
    });
    const bool plausible = warnings_.empty();
    check_intervals();
    check_box();
    if (plausible && in_debye_cube_ < 0.1) {
      add(config.initial.front().section + ".temperature",
          fmt::format("{:.3g} eV at {:.3g}/m^3 leaves {:.2g} electrons in a cube of one Debye length, too "
                      "few for this "
                      "kinetic theory",
                      peak_.temperature, peak_.density, in_debye_cube_),
          temperature_advice);
    }
  }

  std::vector<std::string> list() const {
    std::vector<std::string> list;
    for (const auto& entry : warnings_) list.push_back(entry.second);
    return list;
  }

 private:
  void add(const std::string& key, const std::string& finding, const char* advice) {
    warnings_.try_emplace(key, fmt::format("{}: {}; {}", config_.where(key), finding, advice));
  }

  Extent range_of(const Expression& formula) const {
    Extent range;
    const std::vector<Vec3> points = sample_points(config_.grid, {formula});
    for (const double time : sample_times(formula, config_.time.end)) {
      for (const Vec3& point : points) {
        const double value = formula(point, time);
        range = {std::min(range.low, value), std::max(range.high, value)};
      }
    }
    return range;
  }

  void check_formula(const std::string& key, const Expression& formula, Quantity quantity) {
    const Extent range = range_of(formula);
    const double size = range.size();
    const auto unless = [&](bool plausible, const char* unit, const char* advice) {
      if (!plausible) add(key, fmt::format("{:.3g}{} is absurd for this key", size, unit), advice);
    };
    if (quantity == Quantity::density) {
      const bool trace = peak_.density > 1e3 && size < 1e3 && size > 1e-12 * peak_.density;
      unless(trace || size == 0 || (size > 1e3 && size < 1e34), "/m^3", density_advice);
    } else if (quantity == Quantity::temperature) {
      unless(size > 1e-3 && size < 1e7, " eV", temperature_advice);
      if (size > 5e4)
        add(key, fmt::format("at {:.3g} keV electrons are relativistic, and Devia's are not", size / 1e3),
            temperature_advice);
    } else if (quantity == Quantity::speed) {
      unless(size < si::speed_of_light / 2, " m/s", "Devia's electrons are not relativistic");
      unless(size == 0 || size > 1e-5 * thermal_speed() || size > 10, " m/s",
             "a bare velocity is in m/s, not in thermal speeds");
    } else if (quantity == Quantity::magnetic_field) {
      unless(size < 1e6, " T", "in SI the key takes tesla, not the cyclotron frequency");
    } else if (quantity == Quantity::electric_field) {
      unless(size < 1e15, " V/m", "a bare field is in V/m");
    } else if (quantity == Quantity::heating) {
      const double gain =
          size * config_.time.end / (peak_.density * peak_.temperature * si::elementary_charge);
      unless(size == 0 || (gain > 1e-12 && gain < 1e5), " W/m^3",
             "a bare heating is in W/m^3: write 1e16*W/cm^3");
    } else if (key == "ions.charge") {
      unless(size > 1e-6 && size <= 120, "", "it is Z, the charge in units of e");
    } else {
      unless(size >= 1 && size <= 50, "", "it is the logarithm of Lambda, usually from 2 to 20");
    }
    const bool varies = formula.depends_on(0) || formula.depends_on(1) || formula.depends_on(2);
    if (varies && !formula.calls_table() && size > 0 && range.high - range.low < 1e-11 * size) {
      add(key, "the formula depends on the position, but is the same all over the box",
          "x is in metres: write (x - 450*um)/(50*um)");
    }
  }

  void check_intervals() {
    const std::map<std::string, std::optional<double>> intervals{
        {"time.step", config_.time.step},
        {"output.interval", config_.output.interval},
        {"checkpoint.interval", config_.checkpoint.interval},
        {"resampling.sync_interval", config_.resampling.sync_interval}};
    for (const auto& [key, interval] : intervals) {
      if (interval.value_or(0) > 1e3 * config_.time.end)
        add(key, fmt::format("{:.3g} s is absurd in a run of {:.3g} s", *interval, config_.time.end),
            time_advice);
    }
  }

  void check_box() {
    const Box& box = config_.grid;
    const double flight = thermal_speed() * config_.time.end;
    for (int axis = 0; axis < box.dimensions; ++axis) {
      const double length = box.length[axis];
      if (length > 1 && peak_.density > 1e24) {
        add("grid.length",
            fmt::format("{:.3g} m is absurd for a plasma of {:.3g}/m^3", length, peak_.density),
            length_advice);
      }
      if (box.cells[axis] == 1) continue;
      if (length < std::max(1e-10, 1 / std::cbrt(peak_.density)) && peak_.density > 1e3)
        add("grid.length",
            fmt::format("{:.3g} m is absurd, being less than the gap between electrons", length),
            length_advice);
      if (flight < 1e-5 * length) {
        add("grid.length",
            fmt::format("{:.3g} m is absurd, as a thermal electron flies {:.3g} m by time.end", length,
                        flight),
            length_advice);
      }
      if (flight > 1e6 * length) {
        add("time.end",
            fmt::format("{:.3g} s is absurd, as a thermal electron crosses the box {:.2g} times in it",
                        config_.time.end, flight / length),
            time_advice);
      }
    }
  }

  double thermal_speed() const { return std::sqrt(peak_.temperature / si::mass_in_ev); }

  const Config& config_;
  Plasma peak_;
  double in_debye_cube_ = 0;  // where there are most
  std::map<std::string, std::string> warnings_;
};

}  // namespace

std::vector<std::string> unit_slips(const Config& config) { return Slips(config).list(); }

}  // namespace devia::deck
