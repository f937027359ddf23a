#pragma once

/// CODATA 2018, in SI.
namespace devia::si {

constexpr double elementary_charge = 1.602176634e-19;
constexpr double electron_mass = 9.1093837015e-31;
constexpr double vacuum_permittivity = 8.8541878128e-12;
constexpr double speed_of_light = 299792458;
/// The electron's mass, in eV s²/m².
constexpr double mass_in_ev = electron_mass / elementary_charge;

}  // namespace devia::si
