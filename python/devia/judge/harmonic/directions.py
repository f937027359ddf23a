"""Spherical harmonics in the direction of v, and how streaming, E and B couple them."""
from __future__ import annotations

import numpy as np
from scipy import special


class Directions:
    """Real harmonics of mean square 1 about the x axis: the axisymmetric ones, or all that are even in z."""

    def __init__(self, max_degree: int, axisymmetric: bool):
        modes = [(n, m) for n in range(max_degree + 2) for m in range(1 if axisymmetric else n + 1)]
        mu, weight = special.roots_legendre(max_degree + 4)
        turns = 2 * max_degree + 8
        mu, phi = np.repeat(mu, turns), np.tile(np.arange(turns) * 2 * np.pi / turns, len(mu))
        weight = np.repeat(weight, turns) / (2 * turns)
        y = np.array([(-1) ** m * special.lpmv(m, n, mu) * np.cos(m * phi) for n, m in modes])
        y /= np.sqrt(y**2 @ weight)[:, None]
        degree = np.array([n for n, _ in modes])
        times = [(y * weight * unit) @ y.T for unit in (mu, np.sqrt(1 - mu**2) * np.cos(phi))]
        along = [matrix * np.where(degree[:, None] > degree, -degree, degree + 1) for matrix in times]
        kept = degree <= max_degree
        block = np.ix_(kept, kept)
        self.degree = degree[kept]  # l, of each harmonic
        self.axes = range(1 if axisymmetric else 2)
        # d(f Y)/dv_i = times[i] f' + along[i] f / v
        self.times, self.along = [matrix[block] for matrix in times], [matrix[block] for matrix in along]
        self.turn = (times[0] @ along[1] - times[1] @ along[0])[block]  # about z
        self.mean_xx = ((y * weight) @ (mu**2 - 1 / 3))[kept]
