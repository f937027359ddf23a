#pragma once

#include "devia/core/linear_algebra.hpp"
#include "devia/velocity/basis.hpp"

namespace devia {

// The Landau operator about a Maxwellian, in its frame and in collision times: τ = A ρ t / T^(3/2).

inline double landau_rate(double coefficient, const Maxwellian& m) {
  return coefficient * m.density / (m.temperature * m.thermal_speed());
}

/// Q(M, f) = ∇·(D (∇f + c f)), with these eigenvalues of D along and across c.
struct Diffusion {
  double parallel;
  double perpendicular;
};
Diffusion maxwellian_diffusion(double speed);

/// ⟨ψ_lmn, Q(M, M ψ_lmn')⟩: what scattering off M does to f_d. It is the same for each m.
SmallMatrix test_particle_matrix(const Basis& basis, int l);

/// ⟨ψ_lmn, Q(M ψ_lmn', M)⟩: the recoil of M.
SmallMatrix field_particle_matrix(const Basis& basis, int l);

}  // namespace devia
