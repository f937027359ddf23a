"""Noise-free solutions of the 1D Vlasov-Poisson-BGK system with fine structure in v: trapping, beams, echoes.

    df/dt + v_x df/dx - (E + applied) df/dv_x = mu (M[f] - f),      -dE/dx = strength * (rho - mean rho)

f is reduced to its integral over v_perp and that of v_perp^2 / 2 times it. Both are shifted in x and in v_x
by Fourier transforms, in Strang's splitting. A filter removes only what reaches the grid's own scale.
"""
from __future__ import annotations

from typing import Iterable

import numpy as np
from scipy import fft

from devia.arrays import Array
from devia.judge.basis import Fields
from devia.judge.drive import Drive, rows_at

STEP = 0.025  # at a plasma frequency of 1


class Equation:
    """f is indexed [moment in v_perp][x][v_x], on x_j = j * length / points."""

    def __init__(self, initial: Array, length: float, bgk: float, strength: float, speeds: int):
        self.bgk, self.strength, self.points = bgk, strength, initial.shape[-1]
        top = 2.5 * abs(initial[:, 1]).max() + 9 * np.sqrt(initial[:, 2].max())
        self.v, self.dv = np.linspace(-top, top, speeds, endpoint=False), 2 * top / speeds
        self.k = 2 * np.pi * fft.rfftfreq(self.points, length / self.points)
        self.s = 2 * np.pi * fft.rfftfreq(speeds, self.dv)  # the wave numbers in v_x

    def bimaxwellian(self, rho: Array, u: Array, t_parallel: Array, t_perp: Array) -> Array:
        shape = np.exp(-(self.v - u[:, None]) ** 2 / (2 * t_parallel[:, None]))
        f = (rho / np.sqrt(2 * np.pi * t_parallel))[:, None] * shape
        return np.array([f, f * t_perp[:, None]])

    def field(self, f: Array) -> Array:
        modes = fft.rfft(f[0].sum(1) * self.dv)[1:] / (1j * self.k[1:])
        return np.asarray(-self.strength * fft.irfft(np.append(0, modes), self.points))

    def moments(self, f: Array) -> Fields:
        rho = f[0].sum(1) * self.dv
        u = f[0] @ self.v * self.dv / rho
        c = self.v - u[:, None]
        p_xx = (f[0] * c**2).sum(1) * self.dv
        p = (p_xx + 2 * f[1].sum(1) * self.dv) / 3
        q = (c * (f[0] * c**2 / 2 + f[1])).sum(1) * self.dv
        return dict(density=rho, velocity_x=u, temperature=p / rho, stress_xx=p_xx - p, heat_flux_x=q)

    def relax(self, f: Array, h: float) -> Array:
        if not self.bgk:
            return f
        m = self.moments(f)
        local = self.bimaxwellian(m["density"], m["velocity_x"], m["temperature"], m["temperature"])
        return np.asarray(f - np.expm1(-self.bgk * h) * (local - f))

    def stream(self, f: Array, shift: Array) -> Array:
        return np.asarray(fft.irfft(fft.rfft(f, axis=1) * shift, self.points, axis=1))

    def accelerate(self, f: Array, field: Array, h: float) -> Array:
        shift = np.exp(1j * h * np.outer(field, self.s) - 400 * h * (self.s / self.s[-1]) ** 36)
        return np.asarray(fft.irfft(fft.rfft(f) * shift, len(self.v)))

    def advance(self, f: Array, start: float, end: float, longest: float, applied: Drive | None) -> Array:
        steps = int(np.ceil((end - start) / longest - 1e-9))
        h = (end - start) / max(steps, 1)
        half_shift = np.exp(-0.5j * h * np.outer(self.k, self.v)
                            - 200 * h * (self.k[:, None] / self.k[-1]) ** 36)
        for outer_field in rows_at(applied, start + (np.arange(steps) + 0.5) * h):
            f = self.relax(self.stream(f, half_shift), h / 2)
            f = self.accelerate(f, self.field(f) + outer_field, h)
            f = self.stream(self.relax(f, h / 2), half_shift)
        return f


def solve(initial: Array, length: float, times: Iterable[float], *, bgk: float = 0, strength: float = 1,
          applied: Drive | None = None, speeds: int = 1024) -> Fields:
    """Moments and the plasma's own field at x_j = j * length / points, one row for each of `times`.

    `initial` is a sum of drifting bi-Maxwellians, indexed [population][rho, u, T_parallel, T_perp][j].
    """
    equation = Equation(initial, length, bgk, strength, speeds)
    f = np.sum([equation.bimaxwellian(*population) for population in initial], axis=0)
    # The mean density is 1 to round-off in most decks, which must not add a step.
    plasma_frequency = np.sqrt(strength * initial[:, 0].sum(0).mean())
    longest = STEP / max(1, round(float(plasma_frequency), 6))
    rows, now = [], 0.0
    for time in times:
        f, now = equation.advance(f, now, time, longest, applied), time
        rows.append(dict(equation.moments(f), E_x=equation.field(f)))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}
