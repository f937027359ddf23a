#include "deck/keys.hpp"

#include "deck/conditions.hpp"
#include "deck/readers.hpp"
#include "devia/deck/limits.hpp"

namespace devia::deck {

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
    {"particles.per_cell", spelt(d.particles.per_cell), "mean count in a cell: of markers, or that the auto weight aims for where the plasma is disturbed; coarse "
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
