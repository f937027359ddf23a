"""Sinc collocation in speed: derivatives, and Rosenbluth's potential, as matrices."""
from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import special

from devia.arrays import Array

REACH = 2.5  # of the window, in points


def window(k: Array) -> Array:
    """Keeps the sinc local: ions make f rough at v = 0, which must not ring in the tail."""
    return np.asarray(np.exp(-k**2 / (2 * REACH**2)))


def first_derivative(k: Array) -> Array:
    """Of the windowed sinc, k points from its centre."""
    return np.asarray(window(k) * np.where(k == 0, 0, (-1.0) ** k / np.where(k == 0, 1, k)))


def second_derivative(k: Array) -> Array:
    off_centre = -2 * (-1.0) ** k * window(k) * (np.where(k == 0, 1, k) ** -2.0 + REACH**-2)
    return np.where(k == 0, -np.pi**2 / 3 - REACH**-2, off_centre)


class Speeds:
    """v = scale * sinh(s) on a centred grid in s. The harmonic of degree l has the parity (-1)^l in v."""

    def __init__(self, count: int, scale: float, top: float):
        self.scale, self.top = scale, top
        self.h = np.arcsinh(top / scale) / count
        self.s = (np.arange(count) + 0.5) * self.h
        self.v = scale * np.sinh(self.s)
        slope = scale * np.cosh(self.s)
        self.weight = 4 * np.pi * self.v**2 * slope * self.h
        i = np.arange(count)

        def folded(entry: Callable[[Array], Array], parity: int) -> Array:
            return np.asarray(entry(i[:, None] - i) + (-1) ** parity * entry(i[:, None] + i + 1))

        # d/dv and d^2/dv^2, for each parity
        self.d1 = [folded(first_derivative, p) / self.h / slope[:, None] for p in (0, 1)]
        self.d2 = [(folded(second_derivative, p) / self.h**2 - self.v[:, None] * self.d1[p])
                   / slope[:, None] ** 2 for p in (0, 1)]

    def hessian(self, degree: int) -> tuple[Array, Array]:
        """The radial part of the Laplacian of f(v) Y_l, and the rest of it."""
        angular = np.diag(degree * (degree + 1) / self.v**2)
        return self.d2[degree % 2], 2 * self.d1[degree % 2] / self.v[:, None] - angular

    def potential_hessian(self, degree: int) -> tuple[Array, Array]:
        """The same for Rosenbluth's G = int |v - w| f(w) Y_l dw."""
        nodes, weights = special.roots_sh_legendre(4 * len(self.v))
        radial, rest = np.zeros((2, len(self.v), len(self.v)))
        a, b = 1 / (2 * degree + 3), -1 / (2 * degree - 1)
        for i, v in enumerate(self.v):
            below = (0, self.s[i], [(a, -degree - 1), (b, 1 - degree)])
            above = (self.s[i], self.h * len(self.v), [(a, degree + 2), (b, degree)])
            for low, high, terms in below, above:
                s = low + (high - low) * nodes
                w, dw = self.scale * np.sinh(s), self.scale * np.cosh(s) * weights * (high - low)
                measure = 4 * np.pi / (2 * degree + 1) * w**3 * dw
                near, far = (s[:, None] - self.s) / self.h, (s[:, None] + self.s) / self.h
                cardinal = np.sinc(near) * window(near) + (-1) ** degree * np.sinc(far) * window(far)
                for factor, power in terms:
                    row = factor * (measure * (v / w) ** power / v**2) @ cardinal
                    radial[i] += power * (power - 1) * row
                    rest[i] += (2 * power - degree * (degree + 1)) * row
        return radial, rest
