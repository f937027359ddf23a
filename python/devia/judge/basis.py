"""The velocity basis: f = M0 * sum c[a,b] h_a(v_x) L_b(xi), axisymmetric about v_x.

M0 is the unit Maxwellian, h_a are the orthonormal Hermite and L_b the Laguerre polynomials, and
xi = v_perp^2 / 2. The series converges for T < 2. An array of coefficients has a row for each point in x.
"""
from __future__ import annotations

import numpy as np

from devia.arrays import Array

Fields = dict[str, Array]


class Basis:
    """The modes with a + 2b <= degree and b <= max_b."""

    def __init__(self, degree: int, max_b: int):
        self.degree = degree
        self.modes = [(a, b) for b in range(max_b + 1) for a in range(degree - 2 * b + 1)]
        self.index = {mode: i for i, mode in enumerate(self.modes)}
        self.a, self.b = np.array(self.modes).T
        self.root_a = np.sqrt(self.a[1:])

    def minus_d_dvx(self, c: Array) -> Array:
        """The coefficients of -df/dv_x: sqrt(a) c[a-1]."""
        result = np.zeros_like(c)
        result[:, 1:] = self.root_a * c[:, :-1]
        return result

    def times_vx(self, c: Array) -> Array:
        """The coefficients of v_x f: sqrt(a) c[a-1] + sqrt(a+1) c[a+1]."""
        result = self.minus_d_dvx(c)
        result[:, :-1] += self.root_a * c[:, 1:]
        return result

    def bimaxwellian(self, rho: Array, u: Array, t_parallel: Array, t_perp: Array) -> Array:
        m = np.zeros((self.degree + 1, len(rho)))
        m[0], m[1] = 1, u
        for a in range(1, self.degree):
            m[a + 1] = (u * m[a] + (t_parallel - 1) * np.sqrt(a) * m[a - 1]) / np.sqrt(a + 1)
        powers = (1 - t_perp) ** np.arange(self.b[-1] + 1)[:, None]
        return np.ascontiguousarray((rho * m[self.a] * powers[self.b]).T)

    def moments(self, c: Array) -> Fields:
        def at(a: int, b: int) -> Array:
            return c[:, self.index[a, b]]

        rho, momentum = at(0, 0), at(1, 0)
        xx, xxx = np.sqrt(2) * at(2, 0) + rho, np.sqrt(6) * at(3, 0) + 3 * momentum
        pp, xpp = 2 * (rho - at(0, 1)), 2 * (momentum - at(1, 1))
        u = momentum / rho
        p_xx = xx - rho * u * u
        p = (p_xx + pp) / 3
        q = 0.5 * (xxx - 3 * u * xx + 2 * rho * u**3 + xpp - u * pp)
        return dict(density=rho, velocity_x=u, temperature=p / rho, stress_xx=p_xx - p, heat_flux_x=q)
