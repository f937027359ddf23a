#include "deck/keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "deck/text.hpp"
#include "deck/values.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia::deck {
namespace {

using Text = const std::string&;

/// Numbers are spelt with the fewest digits that give the same bits back.
template <typename Target, typename Value>
std::string set(Target& target, Value value) {
  target = static_cast<Target>(value);
  return fmt::format("{}", value);
}

/// The names of each enumeration, in its order.
using Names = std::vector<std::string>;
Names names_of(Method /*kind*/) { return {"hdp", "pic", "auto", "markers", "harmonics"}; }
Names names_of(Loading /*kind*/) { return {"quiet", "random"}; }
Names names_of(Boundary /*kind*/) { return {"periodic", "reflecting"}; }
Names names_of(FieldSolver /*kind*/) { return {"auto", "fft", "multigrid"}; }
Names names_of(FieldEquation /*kind*/) { return {"poisson", "ambipolar"}; }
Names names_of(CollisionModel /*kind*/) { return {"none", "landau", "bgk"}; }
Names names_of(Kernel /*kind*/) { return {"auto", "langevin", "fixed-angle", "takizuka-abe", "nanbu"}; }
Names names_of(BgkScheme /*kind*/) { return {"exponential", "explicit", "implicit"}; }
Names names_of(ResamplingBasis /*kind*/) { return {"auto", "burnett", "fourier"}; }

/// A member of the Config, as a deck spells it.
template <typename Value>
std::string spelt(const Value& value) {
  if constexpr (std::is_enum_v<Value>) {
    return names_of(value).at(static_cast<std::size_t>(value));
  } else {
    return fmt::format("{}", value);
  }
}
std::string spelt(const Expression& formula) { return formula.text(); }
std::string spelt(const std::optional<double>& value, const char* empty = "auto") {
  return value ? spelt(*value) : empty;
}

template <typename Enum>
std::string choose(Enum& target, Text text) {
  target = static_cast<Enum>(choice(text, names_of(target)));
  return spelt(target);
}

std::string positive_or(const std::string& word, const Config& config, std::optional<double>& target,
                        Text text) {
  if (says(text, word)) return word;
  try {
    return set(target, positive(text, vocabulary_of(config)));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} (give a positive number, or {})", error.what(), word));
  }
}

void limit_count(const Config& config, double interval, Count most, const char* what) {
  const double count = config.time.end / interval;
  if (count > static_cast<double>(most)) {
    throw InputError(fmt::format("{} gives {:.10g} {} up to time.end = {}; the limit is {}", interval,
                                 std::max(std::round(count), static_cast<double>(most + 1)), what,
                                 config.time.end, most));
  }
}

std::string read_cells(Config& config, Text text) {
  const std::vector<std::string> list = items(text, true);
  if (list.size() > 3) throw InputError(fmt::format("takes one to three values, but has {}", list.size()));
  Box& box = config.grid;
  box.dimensions = static_cast<int>(list.size());
  double total = 1;
  for (int axis = 0; axis < box.dimensions; ++axis) {
    total *= box.cells[axis] =
        static_cast<int>(whole(list[axis], 1, limits::cells_per_axis, vocabulary_of(config)));
  }
  if (total > limits::cells) {
    throw InputError(fmt::format("{:.15g} cells in all are above the limit of {}", total, limits::cells));
  }
  return fmt::format("{}", fmt::join(box.cells.begin(), box.cells.begin() + box.dimensions, ", "));
}

void match_axes(const Config& config, std::size_t values, const char* advice) {
  if (static_cast<int>(values) == config.grid.dimensions) return;
  throw InputError(fmt::format("has {} value{}, but grid.cells has {}; {}", values, values == 1 ? "" : "s",
                               config.grid.dimensions, advice));
}

std::string read_length(Config& config, Text text) {
  Box& box = config.grid;
  std::vector<std::string> list = items(text, false);
  if (static_cast<int>(list.size()) < box.dimensions) list = items(text, true);
  const bool commas = static_cast<int>(list.size()) > box.dimensions && text.find(',') != std::string::npos;
  match_axes(config, list.size(),
             commas ? "if that is a decimal comma, write a point" : "give one length for each axis");
  for (int axis = 0; axis < box.dimensions; ++axis)
    box.length[axis] = positive(list[axis], vocabulary_of(config));
  return fmt::format("{}", fmt::join(box.length.begin(), box.length.begin() + box.dimensions, ", "));
}

std::string read_boundary(Config& config, Text text) {
  std::vector<std::string> list = words(text);
  if (list.size() == 1) list.resize(config.grid.dimensions, std::string(list.front()));
  match_axes(config, list.size(), "give one boundary, or one for each axis");
  for (std::size_t axis = 0; axis < list.size(); ++axis) {
    list[axis] = choose(config.grid.boundary[axis], list[axis]);
  }
  if (std::equal(list.begin() + 1, list.end(), list.begin())) list.resize(1);
  return fmt::format("{}", fmt::join(list, ", "));
}

std::string read_wall_time(Config& config, Text text) {
  return says(text, "auto") || says(text, "none") ? "auto" : set(config.run.wall_time, seconds(text));
}

std::string read_step(Config& config, Text text) {
  std::string spelling = positive_or("auto", config, config.time.step, text);
  if (config.time.step) limit_count(config, *config.time.step, limits::steps, "steps");
  return spelling;
}

std::string profile(const Config& config, Expression& target, Text text,
                    Expression::Variables variables = Expression::Variables::space,
                    Quantity quantity = Quantity::number) {
  target = Expression(text, variables, vocabulary_of(config, quantity));
  for (int axis = config.grid.dimensions; axis < 3; ++axis) {
    if (target.depends_on(axis)) {
      throw InputError(fmt::format("unknown variable '{}': grid.cells gives the box only {}", "xyz"[axis],
                                   config.grid.dimensions == 1 ? "x" : "x and y"));
    }
  }
  return target.text();
}

template <int axis>
std::string read_velocity(Config& config, Text text) {
  return profile(config, config.initial.back().velocity[axis], text);
}

std::string temperature_along(int axis, Config& config, Text text) {
  return profile(config, config.initial.back().temperature[axis], text, Expression::Variables::space,
                 Quantity::temperature);
}

std::string read_temperature(Config& config, Text text) {
  auto& temperature = config.initial.back().temperature;
  std::string spelling = temperature_along(0, config, text);
  temperature[1] = temperature[2] = temperature[0];
  return spelling;
}

template <int axis>
std::string read_axis_temperature(Config& config, Text text) {
  return says(text, "temperature") ? "" : temperature_along(axis, config, text);
}

/// The resolved deck leaves out a term that is zero.
std::string term(const Config& config, Expression& target, Text text, Expression::Variables variables) {
  std::string spelling = profile(config, target, text, variables);
  return target.is_zero() ? "" : spelling;
}

template <int axis>
std::string read_applied(Config& config, Text text) {
  return term(config, config.field.applied[axis], text, Expression::Variables::space_and_time);
}

template <int axis>
std::string read_magnetic(Config& config, Text text) {
  return term(config, config.field.magnetic[axis], text, Expression::Variables::space);
}

std::string read_field_model(Config& config, Text text) {
  std::string spelling = choose(config.field.model, text);
  return config.field.model == FieldEquation::poisson ? "" : spelling;
}

std::string read_hold_temperature(Config& config, Text text) {
  config.source.hold_temperature = boolean(text);
  return config.source.hold_temperature ? "true" : "";
}

std::string read_fluid_switch(Config& config, Text text) {
  config.particles.fluid_switch = boolean(text);
  return config.particles.fluid_switch ? "" : "false";
}

std::string profile_or(const char* word, const Config& config, std::optional<Expression>& target, Text text) {
  return says(text, word) ? "" : profile(config, target.emplace("1"), text);
}

std::string whole_or_auto(std::optional<int>& target, Text text, int least, int most) {
  if (says(text, "auto")) return "";
  return spelt(*(target = static_cast<int>(whole(text, least, most))));
}

std::string read_system(Config& config, Text text) {
  config.units.si = !says(text, "normalized") && choice(text, {"normalised", "si"}) == 1;
  return config.units.si ? "si" : "";
}

std::string read_strength(Config& config, Text text) {
  if (config.units.si)
    throw InputError("cannot be given with units.system = si, where it follows from the density");
  return set(config.field.strength, at_least(0, text));
}

std::string read_coefficient(Config& config, Text text) {
  if (config.units.si)
    throw InputError("cannot be given with units.system = si; collisions.coulomb_log takes its place");
  return set(config.collisions.coefficient, at_least(0, text));
}

std::string read_coulomb_log(Config& config, Text text) {
  if (says(text, "auto")) return "auto";
  if (!config.units.si)
    throw InputError("needs units.system = si; a normalised deck has it in collisions.coefficient");
  return profile(config, config.collisions.coulomb_log.emplace("1"), text);
}

std::string read_threshold(Config& config, Text text) {
  const double threshold = positive(text);
  if (threshold > 1) throw InputError(fmt::format("must be at most 1, but is {}", threshold));
  return set(config.resampling.threshold, threshold);
}

std::string read_interval(Config& config, Text text) {
  std::optional<double> interval;
  positive_or("auto", config, interval, text);
  if (interval) limit_count(config, *interval, limits::snapshots, "snapshots");
  return set(config.output.interval, interval.value_or(config.time.end / 20));
}

/// "key = value" if an earlier key has that value, or with `unless` if it has another; else nothing.
std::string when(const Settings& earlier, const std::string& key, const std::string& value,
                 bool unless = false) {
  const auto found = earlier.find(key);
  return found == earlier.end() || (found->second == value) == unless ? "" : key + " = " + found->second;
}
std::string unless(const Settings& earlier, const std::string& key, const std::string& value) {
  return when(earlier, key, value, true);
}
std::string first_of(const std::vector<std::string>& settings) {
  const auto found = std::ranges::find_if_not(settings, &std::string::empty);
  return found == settings.end() ? "" : *found;
}

auto only_for(const char* model) {
  return [model](const Settings& earlier) { return unless(earlier, "collisions.model", model); };
}

std::string only_for_hdp(const Settings& earlier) { return unless(earlier, "run.method", "hdp"); }

std::string with_harmonics(const Settings& earlier) { return when(earlier, "run.method", "harmonics"); }

std::string with_markers(const Settings& earlier) {
  return first_of({when(earlier, "run.method", "markers"), with_harmonics(earlier)});
}

std::string without_harmonics(const Settings& earlier) {
  return when(earlier, "run.method", "auto").empty() ? unless(earlier, "run.method", "harmonics") : "";
}

std::string with_ambipolar(const Settings& earlier) { return when(earlier, "field.model", "ambipolar"); }

std::string with_si(const Settings& earlier) { return when(earlier, "units.system", "si"); }

std::string without_own_strength(const Settings& earlier) {
  return first_of({with_ambipolar(earlier), with_si(earlier)});
}

std::string without_coefficient(const Settings& earlier) {
  return first_of({only_for("landau")(earlier), with_si(earlier)});
}

std::string without_coulomb_log(const Settings& earlier) {
  return with_si(earlier).empty() ? "units.system = normalised" : only_for("landau")(earlier);
}

std::string ions_with_ambipolar(const Settings& settings) {
  if (settings.at("ions.density").empty() || with_ambipolar(settings).empty()) return "";
  return "cannot be given with field.model = ambipolar, where the ions' density is the initial one";
}

/// For a key that markers have no use for.
auto only_for_particles(const char* model) {
  return [model](const Settings& earlier) {
    return first_of({only_for(model)(earlier), with_markers(earlier)});
  };
}

std::string without_coarse_particles(const Settings& earlier) {
  return first_of(
      {when(earlier, "collisions.kernel", "langevin"), only_for_hdp(earlier), only_for("landau")(earlier)});
}

std::string with_fixed_weight(const Settings& earlier) {
  return unless(earlier, "particles.weight", "auto").empty() ? with_harmonics(earlier)
                                                             : "a fixed particles.weight";
}

std::string without_fourier(const Settings& earlier) {
  return first_of({only_for_hdp(earlier), unless(earlier, "resampling.basis", "fourier")});
}

std::string langevin_with_pic(const Settings& settings) {
  if (settings.at("collisions.kernel") != "langevin" || settings.at("run.method") != "pic") return "";
  return "langevin needs run.method = hdp; with pic, take auto, fixed-angle, takizuka-abe or nanbu";
}

}  // namespace

const std::vector<Key>& keys() {
  // The defaults stand in config.hpp alone.
  static const Config d;
  static const Population p;
  // clang-format off
  static const std::vector<Key> table{
    {"units.system", "normalised", "normalised, or si: SI with temperatures in eV, and unit names in formulas", read_system},

    {"run.method", spelt(d.run.method), "auto (the most accurate for the plasma), hdp (a Maxwellian plus signed "
     "particles), markers (for weak collisions), harmonics (for heat flow among ions) or pic (plain particle-in-cell)",
     [](Config& c, Text t) { return choose(c.run.method, t); }},
    {"run.seed", spelt(d.run.seed), "seed of all random numbers, from 0 to 2^64 - 1",
     [](Config& c, Text t) { return set(c.run.seed, seed(t)); }},
    {"run.wall_time", spelt(d.run.wall_time), "checkpoint and stop before this many seconds, or HH:MM:SS, have passed; "
     "auto is SLURM's limit, else none", read_wall_time},
    {"run.balance", spelt(d.run.balance), "move cells between ranks when that evens out their work",
     [](Config& c, Text t) { return set(c.run.balance, boolean(t)); }},

    {"grid.cells", "", "cells along each axis: one to three values", read_cells},
    {"grid.length", "", "length of each axis; the box starts at 0", read_length},
    {"grid.boundary", spelt(d.grid.boundary[0]), "periodic, or reflecting (specular, no normal field); one value, or one for "
     "each axis", read_boundary},

    {"time.end", "", "time at which the run ends", [](Config& c, Text t) { return set(c.time.end, positive(t, vocabulary_of(c))); }},
    {"time.step", spelt(d.time.step), "longest step; auto heeds transport, the plasma frequency and collisions", read_step},

    {"initial.density", spelt(p.density), "density, a formula in x, y and z",
     [](Config& c, Text t) { return profile(c, c.initial.back().density, t); }},
    {"initial.velocity_x", spelt(p.velocity[0]), "mean velocity along x, a formula", read_velocity<0>},
    {"initial.velocity_y", spelt(p.velocity[1]), "mean velocity along y, a formula", read_velocity<1>},
    {"initial.velocity_z", spelt(p.velocity[2]), "mean velocity along z, a formula", read_velocity<2>},
    {"initial.temperature", spelt(p.temperature[0]), "temperature, a formula", read_temperature},
    {"initial.temperature_x", "temperature", "temperature along x, a formula", read_axis_temperature<0>},
    {"initial.temperature_y", "temperature", "temperature along y, a formula", read_axis_temperature<1>},
    {"initial.temperature_z", "temperature", "temperature along z, a formula", read_axis_temperature<2>},

    {"field.model", spelt(d.field.model), "poisson, or ambipolar: the field that keeps the current at zero", read_field_model},
    {"field.strength", spelt(d.field.strength), "lambda in -div E = lambda (density - its mean); 0 is a neutral gas; not in SI",
     read_strength, without_own_strength},
    {"field.solver", spelt(d.field.solver), "auto, fft or multigrid",
     [](Config& c, Text t) { return choose(c.field.solver, t); }, with_ambipolar},
    {"field.applied_x", spelt(d.field.applied[0]), "a field along x that acts beside the plasma's own, a formula "
     "in space and t", read_applied<0>},
    {"field.applied_y", spelt(d.field.applied[1]), "the same along y", read_applied<1>},
    {"field.applied_z", spelt(d.field.applied[2]), "the same along z", read_applied<2>},
    {"field.magnetic_x", spelt(d.field.magnetic[0]), "a magnetic field along x, as its cyclotron frequency, or in tesla in SI; a formula "
     "in space", read_magnetic<0>},
    {"field.magnetic_y", spelt(d.field.magnetic[1]), "the same along y", read_magnetic<1>},
    {"field.magnetic_z", spelt(d.field.magnetic[2]), "the same along z", read_magnetic<2>},

    {"ions.charge", "none", "Z, a formula in space; with landau collisions the electrons scatter off these ions",
     [](Config& c, Text t) { return profile_or("none", c, c.ions.charge, t); }},
    {"ions.density", "auto", "the ions' charge density, a formula in space; auto is the electrons' mean density, or with "
     "an ambipolar field their profile", [](Config& c, Text t) { return profile_or("auto", c, c.ions.density, t); },
     Key{}.ignored_with, ions_with_ambipolar},

    {"source.heating", spelt(d.source.heating), "power that heats a unit of volume, a formula in space and t",
     [](Config& c, Text t) { return term(c, c.source.heating, t, Expression::Variables::space_and_time); }},
    {"source.hold_temperature", spelt(d.source.hold_temperature), "hold the temperature at its initial profile, by adding or "
     "removing Maxwellian heat", read_hold_temperature},

    {"collisions.model", spelt(d.collisions.model), "none, landau or bgk",
     [](Config& c, Text t) { return choose(c.collisions.model, t); }},
    {"collisions.coulomb_log", "auto", "the Coulomb logarithm, a formula in space; auto follows the initial profiles; only for "
     "landau in SI", read_coulomb_log, without_coulomb_log},
    {"collisions.coefficient", "", "A, the strength of Coulomb collisions; only for landau, and not in SI", read_coefficient,
     without_coefficient},
    {"collisions.frequency", "", "mu, the rate of relaxation; only for bgk",
     [](Config& c, Text t) { return set(c.collisions.frequency, at_least(0, t, vocabulary_of(c))); }, only_for("bgk")},
    {"collisions.kernel", spelt(d.collisions.kernel), "auto (the most accurate), langevin (only with hdp), fixed-angle, takizuka-abe "
     "or nanbu; only for landau",
     [](Config& c, Text t) { return choose(c.collisions.kernel, t); }, only_for_particles("landau"), langevin_with_pic},
    {"collisions.bgk_scheme", spelt(d.collisions.bgk_scheme), "exponential, explicit or implicit; only for bgk",
     [](Config& c, Text t) { return choose(c.collisions.bgk_scheme, t); },
     only_for_particles("bgk")},

    {"particles.weight", spelt(d.particles.weight), "mass of one signed particle, or of one particle of pic; auto follows "
     "particles.per_cell", [](Config& c, Text t) { return positive_or("auto", c, c.particles.weight, t); }, with_markers},
    {"particles.per_cell", spelt(d.particles.per_cell), "mean count in a cell: of markers, or that the auto weight aims for; coarse "
     "ones come on top", [](Config& c, Text t) { return set(c.particles.per_cell, at_least(1, t)); },
     with_fixed_weight},
    {"particles.coarse_ratio", spelt(d.particles.coarse_ratio), "least number of coarse particles for each signed one in a cell; auto is 0.1, "
     "or none where the kernel needs none; only for hdp with landau",
     [](Config& c, Text t) { return positive_or("auto", c, c.particles.coarse_ratio, t); },
     without_coarse_particles},
    {"particles.loading", spelt(d.particles.loading), "quiet, or random, which puts the shot noise of that many "
     "particles into f", [](Config& c, Text t) { return choose(c.particles.loading, t); }, with_harmonics},
    {"particles.fluid_switch", spelt(d.particles.fluid_switch), "cells of hdp without a kinetic signal drop their particles",
     read_fluid_switch},

    {"harmonics.degree", "auto", "the highest degree of the spherical harmonics, from 1 to 31",
     [](Config& c, Text t) { return whole_or_auto(c.harmonics.degree, t, 1, 31); }, without_harmonics},
    {"harmonics.speeds", "auto", "points on the harmonics' grid of speeds, from 12 to 256",
     [](Config& c, Text t) { return whole_or_auto(c.harmonics.speeds, t, 12, 256); }, without_harmonics},

    {"resampling.basis", spelt(d.resampling.basis), "auto, burnett or fourier; only for hdp",
     [](Config& c, Text t) { return choose(c.resampling.basis, t); }, only_for_hdp},
    {"resampling.modes", spelt(d.resampling.modes), "K, the Fourier modes along each velocity axis, from 2 to 128",
     [](Config& c, Text t) { return set(c.resampling.modes, whole(t, 2, 128)); }, without_fourier},
    {"resampling.threshold", spelt(d.resampling.threshold), "beta, above 0 and at most 1: a lower value resamples more cells",
     read_threshold, without_coarse_particles},
    {"resampling.margin", spelt(d.resampling.margin), "gamma, at least 1: the surplus of coarse particles after their renewal",
     [](Config& c, Text t) { return set(c.resampling.margin, at_least(1, t)); }, without_coarse_particles},
    {"resampling.sync_interval", spelt(d.resampling.sync_interval), "time between renewals of the coarse particles; only for hdp with landau",
     [](Config& c, Text t) { return positive_or("auto", c, c.resampling.sync_interval, t); }, without_coarse_particles},

    {"output.directory", "the deck's stem", "folder for all output, relative to the working directory",
     [](Config& c, Text t) { return c.output.directory = folder(t); }},
    {"output.interval", "auto", "snapshots fall on 0, its multiples and time.end; auto is time.end/20", read_interval},
    {"output.phase_space", spelt(d.output.phase_space), "also write x-v_x histograms of f and its parts",
     [](Config& c, Text t) { return set(c.output.phase_space, boolean(t)); }},
    {"output.particles", spelt(d.output.particles), "also write the particles",
     [](Config& c, Text t) { return set(c.output.particles, boolean(t)); }},

    {"checkpoint.interval", spelt(d.checkpoint.interval, "none"), "simulated time between checkpoints; with one, time.end gets a checkpoint too",
     [](Config& c, Text t) { return positive_or("none", c, c.checkpoint.interval, t); }},
    {"checkpoint.keep", spelt(d.checkpoint.keep), "how many of the newest checkpoints are kept",
     [](Config& c, Text t) { return set(c.checkpoint.keep, whole(t, 1, limits::snapshots)); }},
    {"checkpoint.read_back", spelt(d.checkpoint.read_back), "read all of each checkpoint back, for a checksum of its every byte",
     [](Config& c, Text t) { return set(c.checkpoint.read_back, boolean(t)); }},

    {"table.NAME.file", "", "a text or openPMD file, relative to the deck, that formulas call as NAME(x)", nullptr},
    {"table.NAME.columns", "1, 2", "the columns of x and of the value, by number or by header", nullptr},
    {"table.NAME.mesh", "the only one", "the mesh of an openPMD file, such as temperature or velocity/x", nullptr},
  };
  // clang-format on
  return table;
}

}  // namespace devia::deck

std::string devia::name_of(Method method) { return deck::spelt(method); }
