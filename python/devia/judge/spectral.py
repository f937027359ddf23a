"""Noise-free solutions of the 1D-3V Vlasov-Poisson-Landau and -BGK systems.

    df/dt + v_x df/dx - E df/dv_x = Q,      -dE/dx = strength * (rho - mean rho)
    Q_Landau = (A/4) div_v int (|u|^2 I - u u^T)/|u|^3 (grad_v - grad_w) f(v) f(w) dw
    Q_BGK    = mu (M[f] - f)

Fourier in x, Galerkin in velocity and RK4 in t. The solver shares no idea with a particle method, which is
what makes it a judge of one.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Iterable

import numpy as np

from devia.arrays import Array
from devia.judge.basis import Basis, Fields
from devia.judge.landau import Landau


@dataclass(frozen=True)
class Physics:
    landau: float = 0  # A
    bgk: float = 0  # mu
    strength: float = 1  # lambda


class Equation:
    """The semi-discrete system on x_j = j * length / points."""

    def __init__(self, physics: Physics, length: float, points: int, degree: int):
        self.physics, self.points = physics, points
        self.basis = Basis(degree, degree // 2 if physics.landau else 1)
        self.collide = Landau(self.basis) if physics.landau else None
        self.ik = 2j * np.pi * np.fft.rfftfreq(points, length / points)
        self.ik[-1] *= points % 2
        self.inverse_ik = np.divide(1, self.ik, out=np.zeros_like(self.ik), where=self.ik != 0)
        self.streaming_rate = 2 * np.sqrt(degree) * np.pi * points / length

    def field(self, c: Array) -> Array:
        return -self.physics.strength * np.fft.irfft(self.inverse_ik * np.fft.rfft(c[:, 0]), self.points)

    def rate(self, c: Array) -> Array:
        flux = np.fft.rfft(self.basis.times_vx(c), axis=0)
        rate = -np.fft.irfft(self.ik[:, None] * flux, self.points, axis=0)
        rate -= self.field(c)[:, None] * self.basis.minus_d_dvx(c)
        if self.collide:
            rate += self.physics.landau * self.collide(c, c)
        if self.physics.bgk:
            m = self.basis.moments(c)
            local = self.basis.bimaxwellian(m["density"], m["velocity_x"], m["temperature"], m["temperature"])
            rate += self.physics.bgk * (local - c)
        return rate

    def longest_step(self, c: Array) -> float:
        """RK4 is stable up to 2.8 / (the fastest rate); the other bound keeps plasma oscillations exact."""
        density = max(1, c[:, 0].max())
        landau_rate = 5 * self.physics.landau * density  # the spectral radius is near 1.5 A rho
        fastest = self.streaming_rate + self.physics.bgk + landau_rate
        return float(min(0.02 / np.sqrt(max(1, self.physics.strength * density)), 2.5 / fastest))

    def advance(self, c: Array, h: float) -> Array:
        k1 = self.rate(c)
        k2 = self.rate(c + h / 2 * k1)
        k3 = self.rate(c + h / 2 * k2)
        return np.asarray(c + h / 6 * (k1 + 2 * k2 + 2 * k3 + self.rate(c + h * k3)))


def solve(initial: Array, length: float, times: Iterable[float], physics: Physics, degree: int) -> Fields:
    """Moments and field at x_j = j * length / points, one row for each of `times`.

    `initial` is a sum of drifting bi-Maxwellians, indexed [population][rho, u, T_parallel, T_perp][j].
    """
    equation = Equation(physics, length, initial.shape[-1], degree)
    c = np.sum([equation.basis.bimaxwellian(*population) for population in initial], axis=0)
    longest = equation.longest_step(c)
    rows, now = [], 0.0
    for time in times:
        steps = int(np.ceil((time - now) / longest - 1e-9))
        for _ in range(steps):
            c = equation.advance(c, (time - now) / steps)
        now = time
        rows.append(dict(equation.basis.moments(c), E_x=equation.field(c)))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}
