#pragma once

#include "devia/core/random.hpp"
#include "devia/core/vec3.hpp"
#include "devia/particles/particles.hpp"

// Kernels that change the direction of each velocity, and keep its length.
namespace devia {

/// Turns the velocities about `centre`. The direction of `turn` is the axis, and its length the angle.
void rotate(Particles& particles, const Vec3& centre, const Vec3& turn);

/// Scatters off fixed charges, so that ⟨cos θ⟩ = e^(−s) with s = (`speed`/|v|)³. It holds for any s: small
/// turns are normal, and large ones leave no direction. Returns the expected change of Σ sign · v.
Vec3 deflect(Particles& particles, double speed, Random& random);

}  // namespace devia
