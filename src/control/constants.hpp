#pragma once

#include <array>

/// Every number that steers a run, with its reason. Those that belong to one term's equation stand with it.
/// A "natural step" is the one that `time.step = auto` takes.
namespace devia::control {

// The step

/// The fastest signal that the fluid's flux feels is about |u| plus this many thermal speeds.
constexpr double signal_speed = 2.5;
/// Cells that this signal may cross in a step: where the fluid's scheme turns unstable, and a safe way below.
constexpr double stable_courant = 1.38;
constexpr double accurate_courant = 0.85;
/// A term's preferred step is heeded down to this share of the accurate one. Beyond, another method is
/// better.
constexpr double shortest_share = 1.0 / 8;
/// A change of step costs an extra drift, so the last length is kept at the price of this many more steps.
constexpr double extra_steps = 1.1;
/// The round-off in a count of steps.
constexpr double step_tolerance = 1e-6;
/// Fewer particles of `pic` than this can have any temperature, and would set the step for all.
constexpr double fewest_for_temperature = 20;

/// Three steps share their collisions if the signal crosses at most the first of these in cells along any one
/// axis, the stress decays by at most the second in e-folds, and they make up at most the third in steps that
/// the terms call accurate.
constexpr double span_courant = 1.1;
constexpr double span_decays = 0.5;
constexpr double span_steps = 2;

// The sources of f_d

/// The share of f_d's mass, momentum and energy that a natural step pulls back to zero.
constexpr double pull = 0.3;
/// To cancel the noise in the low moments costs about √N new particles a step. Below this count in a cell,
/// that is too dear to do in full. Below the second, the part that is left is not worth measuring the noise
/// for.
constexpr double full_correction_from = 2000;
constexpr double no_correction_below = 250;

// The weight

/// The first estimate of f_d's mass is this share of the gradients' rate times the particles' life.
constexpr double fed_share = 0.5;
/// Particles are loaded again if their mass misses that estimate by this share, but never for less than the
/// second share of it, since a few particles measure their mass badly.
constexpr double reload_miss = 0.15;
constexpr double least_reloaded = 0.05;
/// Natural steps in which the first weight is trusted, unless the count is this far below its aim.
constexpr double build_up = 24;
constexpr double far_below_aim = 20;
/// Natural steps over which the count is averaged.
constexpr double count_memory = 8;
/// How far the mean count may stray from its aim. A redraw changes the weight for free; at other times that
/// adds noise, so the band is wider.
constexpr double redraw_band = 1.05;
constexpr double count_band = 1.2;
/// A count above this many times its aim is thinned at once, and splitting stays a little below it.
constexpr double overflow = 2;
constexpr double split_ceiling = 1.8;
/// A particle can be doubled once a step.
constexpr double largest_gain = 2;
/// Particles that do not outlive a step hardly affect the closure. From this many absorptions a step on, the
/// aim falls in proportion, to the least share.
constexpr double stiff_absorptions = 4;
constexpr double least_aim = 0.01;
/// With less than this share of the plasma in f_d, particles would sample the fluid's round-off.
constexpr double round_off_share = 1e-12;
/// Particles stay so heavy that a drive which sets in at once makes at most this many aims of them in a step.
constexpr double sudden_aims = 30;
/// Noise alone makes Census::closure_power a few tens times the count.
constexpr double noise_power = 50;
/// A smooth f_d weighs up to this many times its stress and heat flux modes.
constexpr double mass_per_moment = 3;
/// Below the first multiple of that power f_d counts as noise. Only above the second may the weight rise:
/// chance must never get there, since each rise would make the noise louder for good.
constexpr double faint_signal = 1.4;
constexpr double clear_signal = 3;
/// Noise keeps up about this many particles a cell, whatever their weight.
constexpr double noise_floor = 180;

// The fluid switch

/// (Σ n)²/Σ n² cells hold the particles, and this many times as many count as disturbed. A wave then fills
/// its box, and a Gaussian spot reaches as far as a thirtieth of its largest count.
constexpr double disturbed_reach = 2;
/// A mean count that costs no more than the fluid does. Calm cells do not lower the aim below it.
constexpr double cheap_count = 30;
/// So many cells always count as disturbed. A smaller run has little to save.
constexpr double fewest_disturbed = 512;
/// A cell is quiet below this share of the fullest cell's count, if noise alone could keep up its own.
constexpr double quiet_share = 1.0 / 3;
/// It is in the fluid limit if a step is this many times the life of its heat flux. Its mean free path is
/// then under a hundredth of a cell.
constexpr double fluid_lives = 40;
/// A quiet cell keeps moments on the grid up to this share of that count, which is within their noise.
constexpr double unsampled_share = 1.0 / 12;
/// In particles. Below this drive, a cell without particles is at rest, whatever acts on it.
constexpr double resting_drive = 0.01;
/// So few particles gain nothing from resampling.
constexpr double fewest_resampled = 24;

// Resampling

/// Collision times between resamplings. More often, and the modes that a basis drops would not have decayed.
constexpr double smoothing_time = 5;
/// A cell joins in if it has had this share of that.
constexpr double smoothed_share = 0.4;
/// Where collisions are too weak for that, pairs are cancelled once the count has grown by this factor, and
/// no sooner than this many natural steps after the last time.
constexpr double crowding = 1.3;
constexpr double steps_between = 10;
/// Cancelling blurs what collisions mix, so it is left out if smoothing is due within this many natural
/// steps.
constexpr double longest_wait = 50;
/// With less than this share of each cell in f_d, a wave is linear: it traps nothing, and has no echo.
constexpr double linear_share = 0.05;
/// Radians of streaming between the times that such a wave's fine structure is dropped. A filter for fewer
/// would let the noise of the highest modes through.
constexpr double least_mixing = 0.5;
/// The share of f_d that is dropped when it is redrawn as mere noise. Without collisions nothing else damps
/// the noise that is the same in all cells.
constexpr double noise_fade = 0.05;
/// Steps between the times that cells give unused memory back.
constexpr int trim_interval = 16;

// Heat flow: among ions, or in an uneven box

/// Natural steps between resamplings of a cell, however often it collides.
constexpr double fewest_steps_unsampled = 5;
/// A cell may hold a foreign tail if another is this many times as hot.
constexpr double hot_neighbour = 1.5;
/// In thermal speeds. A projection spares all particles beyond the first, and half of those at the second.
constexpr double spared_speed = 6;
constexpr double half_spared_speed = 3.5;
/// The variance of the sampler's proposals among ions, with which they reach 6.4 thermal speeds.
constexpr double wide_proposals = 2.8;
/// At this drift, in thermal speeds, a linear friction is 3 % too large.
constexpr double largest_ion_drift = 0.3;

// The kernel, and coarse particles

/// From this stress or heat flux on, Grad's Q(f_d, f_d) is off by some per cent of the collision rate.
constexpr double far_departure = 0.5;
/// Several populations can be far from M in other moments alone; their signed particles' mass tells.
constexpr double far_share = 0.2;
/// Partners are dropped only below this share of those two, so that they do not come and go.
constexpr double hysteresis = 0.7;
/// `particles.coarse_ratio = auto`. Each partner serves many signed particles at little cost in noise.
constexpr double coarse_ratio = 0.1;
/// Bounds on the mean count of coarse particles in a cell: enough to hold a temperature, and so many times
/// `coarse_ratio` for each signed particle at most, however crowded one cell is.
constexpr double fewest_partners = 64;
constexpr double most_partners = 8;
/// Natural steps between renewals, before the coarse particles' own noise has drifted from M + f_d.
constexpr double steps_between_renewals = 10;

// Markers

/// Markers are spread this many times as wide as their population along each axis of a box with one, two or
/// three. The tails hold the resonances, but each axis that is widened leaves fewer markers in the bulk.
constexpr std::array<double, 3> marker_widths{2, 1.5, 1.3};
/// Collisions mix the other velocities too, so their tails need markers as well.
constexpr double collisional_width = 1.2;
/// One lattice serves the whole box unless it would have to be this many times as wide as the coldest place.
constexpr double widest_lattice = 5;
/// The background is at most this many times the thinnest part of its population, which its noise would
/// drown.
constexpr double background_excess = 2;
/// The twin has this many times fewer markers. A lattice's error falls as a power of the count between ½,
/// once it is well mixed, and 1.
constexpr double twin_thinning = 4;
constexpr double lattice_order = 0.85;
/// Markers collide once this share of the stress would have decayed, or after this many steps, which is still
/// short against a period.
constexpr double least_collisions = 0.005;
constexpr double most_steps_uncollided = 4;
/// A Maxwellian that changes by more across a cell, in e-folds or thermal speeds, is taken as uniform in it.
constexpr double steepest_change = 0.5;
/// Splines ring in a cell if they change its density or temperature by this share.
constexpr double ringing = 0.3;
/// Standard deviations by which markers may miss a mass by chance.
constexpr double chance_miss = 5;

// The method

/// Collisions are weak if stress decays slower than this share of the streaming rate. A plasma that will
/// leave the share `stirred` of its mass in f_d, or starts at the distance `far_shape` from M, has fine
/// structure for longer.
constexpr double weak_collisions = 0.125;
/// Collisions that do not diffuse leave fine structure as it is, and markers take them without random
/// numbers.
constexpr double weak_if_rough = 0.6;
constexpr double weak_if_stirred = 0.5;
constexpr double weak_if_far = 2;
constexpr double stirred = 0.1;
constexpr double far_shape = 0.3;
/// Beyond this many Debye lengths in a cell, particles that carry charge heat a warm plasma.
constexpr double widest_cell_for_markers = 5;
constexpr double widest_cell_for_pic = 3;
/// Beyond this ratio of temperatures, the hot side's markers are too sparse to collide with the cold side's
/// M.
constexpr double widest_contrast_for_markers = 6;
/// Beyond this wave number times the mean free path, harmonics need high degrees.
constexpr double most_knudsen_for_harmonics = 10;
/// The fluid loses a temperature under flows that change by this many thermal speeds.
constexpr double cold_mach = 10;
/// Markers give way once collisions have sent this share of the plasma where there are none.
constexpr double most_uncovered = 0.01;
/// They hand over to `hdp` after this many decay times of the stress, if it is below this everywhere.
constexpr double relaxed_decays = 3;
constexpr double relaxed_departure = 0.1;
/// The taming of the basis that takes f − M over, as for resampling.
constexpr double handover_kappa = 11;
/// `hdp` gives way once its signed particles weigh this share of the plasma: more than those of `pic`.
constexpr double losing_share = 1.2;

// The estimate of shot noise: shares of the variance that particles drawn at random would have. They are
// fitted to the scatter between seeds of damped waves, with and without collisions.

/// What a quiet start of `pic` keeps without collisions.
constexpr double quiet_power = 0.1;
/// Signed particles are stratified, and their low moments corrected.
constexpr double signed_power = 2;
/// The variance of c_x (c² − 5)/2 is 2.5 under M, but signed particles lie further out.
constexpr double signed_flux_power = 7;
/// An ambipolar field has the noise of the stress's divergence, and of the friction.
constexpr double ambipolar_power = 6;

// Load balance

/// A cell without particles costs as much as this many of them.
constexpr double cost_of_cell = 50;
/// The ranks' ranges are looked at every so many steps, if the busiest rank has this much more than the mean.
constexpr int balance_interval = 4;
constexpr double tolerable_imbalance = 1.03;
/// Each look that finds nothing better doubles the pause, up to so many steps.
constexpr int longest_balance_pause = 256;

// Advice

/// Once the signed particles weigh this share of the plasma, they are as noisy as those of `pic`.
constexpr double paying_share = 0.7;
/// The count swings up to twice its aim by itself; the user hears of this many times.
constexpr double missed_aim = 3;
/// Binary collisions and the Maxwellian of BGK are biased by about one over the count in a cell.
constexpr double fewest_to_collide = 30;
/// Noise above this share of the signal gets a warning, as does a drift of the energy above this share of the
/// heat.
constexpr double loud_noise = 0.1;
constexpr double large_truncation = 0.02;
constexpr double energy_drift = 0.02;

}  // namespace devia::control
