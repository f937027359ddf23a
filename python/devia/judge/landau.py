"""The Landau operator in the Hermite-Laguerre basis, for A = 1.

    <psi, Q(g, f)> = (1/4) int f (grad grad G : grad grad psi + 4 grad H . grad psi)

Every basis function is a derivative of M0, so its Rosenbluth potentials are the same derivative of
H = 2 pi int N_{1+s} ds and G = -2 pi int s N_{1+s} ds, with N a Gaussian of that variance.
"""
from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import special

from devia.arrays import Array
from devia.judge.basis import Basis


def hermite(n: int, x: Array) -> Array:
    """The orthonormal Hermite polynomials of degrees 0 to n."""
    h = np.zeros((n + 1,) + x.shape)
    h[0], h[1] = 1, x
    for a in range(1, n):
        h[a + 1] = (x * h[a] - np.sqrt(a) * h[a - 1]) / np.sqrt(a + 1)
    return h


def laguerre(b: int, order: int, xi: Array) -> Array:
    return np.asarray(special.eval_genlaguerre(b, order, xi)) if b >= 0 else np.zeros_like(xi)


class Quadrature:
    """Gauss nodes in (v_x, xi) with v_x >= 0, and each mode's terms of the weak form on them."""

    def __init__(self, basis: Basis):
        n = basis.degree
        x, x_weight = special.roots_hermitenorm(n + 24)
        x_weight[:len(x) // 2] *= 2
        x, x_weight = -x[:(len(x) + 1) // 2], x_weight[:(len(x) + 1) // 2]
        self.xi, xi_weight = special.roots_laguerre(n // 2 + 14)
        self.weight = np.outer(x_weight / np.sqrt(2 * np.pi), xi_weight).ravel()
        self.node_xi = np.tile(self.xi, len(x))
        self.hermite = hermite(n, x)
        # The integral over s runs in tau = 1 / sqrt(1 + s).
        self.tau, self.tau_weight = special.roots_sh_legendre(64)
        xs, xis = np.outer(self.tau, x), np.outer(self.tau**2, self.xi)
        self.scaled_hermite = hermite(n + 2, xs) * np.exp(-xs**2 / 2)
        self.scaled_laguerre = [[laguerre(b, order, xis) * np.exp(-xis) for order in range(3)]
                                for b in range(basis.b.max() + 1)]

    def psi(self, a: int, b: int, i: int, j: int) -> Array:
        """A mode, differentiated i times by v_x and j times by xi."""
        falling = np.sqrt(abs(np.prod(np.arange(a - i + 1, a + 1))))
        return np.outer(falling * self.hermite[a - i], (-1) ** j * laguerre(b - j, j, self.xi)).ravel()

    def potential(self, a: int, b: int, i: int, j: int, kernel: Array | float) -> Array:
        """The same derivative of a mode's H (kernel 1) or G (kernel 1 - 1 / tau^2)."""
        rising = np.sqrt(np.prod(np.arange(a + 1, a + i + 1)))
        w = 2 * self.tau_weight * kernel * self.tau ** (a + 2 * b + i + 2 * j) * (-1) ** (i + j) * rising
        values = (self.scaled_hermite[a + i] * w[:, None]).T @ self.scaled_laguerre[b][j]
        return np.ravel(values / np.sqrt(2 * np.pi))

    def hessian(self, d: Callable[[int, int], Array]) -> list[Array]:
        """The components xx, sqrt(2) xr, rr and phi-phi, from the derivatives d(i, j)."""
        xi = self.node_xi
        return [d(2, 0), np.sqrt(4 * xi) * d(1, 1), d(0, 1) + 2 * xi * d(0, 2), d(0, 1)]

    def test_terms(self, a: int, b: int) -> Array:
        gradient = [self.psi(a, b, 1, 0), 2 * self.node_xi * self.psi(a, b, 0, 1)]
        return np.concatenate(self.hessian(lambda i, j: self.psi(a, b, i, j)) + gradient)

    def field_terms(self, a: int, b: int) -> Array:
        gradient = [4 * self.potential(a, b, 1, 0, 1), 4 * self.potential(a, b, 0, 1, 1)]
        kernel = 1 - self.tau**-2
        return np.concatenate(self.hessian(lambda i, j: self.potential(a, b, i, j, kernel)) + gradient)


class Modes:
    """The modes that are even in v_x, or those that are odd."""

    def __init__(self, basis: Basis, nodes: Quadrature, parity: int):
        self.index = np.flatnonzero(basis.a % 2 == parity)
        modes = [basis.modes[i] for i in self.index]
        self.value = np.array([nodes.psi(a, b, 0, 0) * nodes.weight for a, b in modes])
        self.field = np.array([nodes.field_terms(a, b) for a, b in modes])
        self.test = np.array([nodes.test_terms(a, b) / 4 for a, b in modes])

    def values(self, f: Array) -> Array:
        return np.asarray(f[:, self.index] @ self.value)

    def fields(self, g: Array) -> Array:
        return np.reshape(g[:, self.index] @ self.field, (len(g), 6, -1))

    def project(self, integrand: Array) -> Array:
        return np.asarray(integrand.reshape(len(integrand), -1) @ self.test.T)


class Landau:
    """Q(g, f). Only products that are even in v_x count, which halves the nodes and the work."""

    def __init__(self, basis: Basis):
        nodes = Quadrature(basis)
        self.even, self.odd = Modes(basis, nodes, 0), Modes(basis, nodes, 1)

    def __call__(self, g: Array, f: Array) -> Array:
        values = np.stack([self.even.values(f), self.odd.values(f)])
        fields = np.stack([self.even.fields(g), self.odd.fields(g)])
        rate = np.empty_like(f)
        for modes, partners in (self.even, values), (self.odd, values[::-1]):
            rate[:, modes.index] = modes.project(np.einsum("pxtn,pxn->xtn", fields, partners))
        return rate
