#pragma once

#include "harmonics/basis.hpp"
#include "harmonics/stencil.hpp"

// State::spectrum as a whole.
namespace devia::harmonics {

/// f = M, and E = 0.
Field empty_spectrum(const Grid& grid, const Basis& basis);

/// The same f and E in another basis, of no lower degree.
Field carry_over(const Field& spectrum, const Basis& from, const Basis& to);

/// Collective. That of the even degrees.
void fill_halo(const Basis& basis, Field& spectrum);

/// Component ij of ∫ (v v − v² I/3) f dv, at a centre.
double stress(const Basis& basis, const Field& spectrum, std::ptrdiff_t at, int i, int j);

/// Component `axis` of ∫ v v²/2 f dv, at all corners.
void heat_flux(const Basis& basis, const Field& spectrum, int axis, double* flux);

}  // namespace devia::harmonics
