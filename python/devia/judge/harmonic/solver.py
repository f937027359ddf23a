"""The kinetic equation of electrons among fixed ions, varying in x.

    df/dt + v_x df/dx - (E + v x B) . grad_v f = Q_Landau + Q_ions + heating
    Q_ions = (A/4) Z n_b div_v (U(v) grad_v f),   n_b the ions' charge density

E follows from Poisson's equation, or is ambipolar: whatever keeps the current at zero. Fourier in x,
spherical harmonics in direction, sinc collocation in speed, and a third-order implicit-explicit step.
Q_Landau is exact but for products of two anisotropic parts of f, so drifts must stay well below the thermal
speed.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Iterable

import numpy as np

from devia.arrays import Array
from devia.judge.basis import Fields
from devia.judge.drive import Drive, rows_at
from devia.judge.harmonic.directions import Directions
from devia.judge.harmonic.speeds import Speeds

# Ascher, Ruuth and Spiteri's (4,4,3) pair. The implicit diagonal is 1/2.
EXPLICIT = [[1 / 2], [11 / 18, 1 / 18], [5 / 6, -5 / 6, 1 / 2], [1 / 4, 7 / 4, 3 / 4, -7 / 4]]
IMPLICIT: list[list[float]] = [[0], [0, 1 / 6], [0, -1 / 2, 1 / 2], [0, 3 / 2, -3 / 2, 1 / 2]]
STAGE_TIMES = [0, 1 / 2, 2 / 3, 1 / 2]
COURANT = 1.4
STALE = 0.01  # the change of the isotropic part after which the stiff matrices are made anew


@dataclass(frozen=True)
class Plasma:
    """Profiles at x_j = j * length / len(density), in a periodic box."""

    length: float
    density: Array
    temperature: Array
    coefficient: float  # A
    charge: Array  # Z
    ions: Array  # n_b
    strength: float | None = None  # lambda; None is ambipolar
    magnetic: Array | None = None  # the cyclotron frequency, about z
    heating: Drive | None = None  # power a volume, given to the Maxwellian


def couple(matrix: Array, f: Array) -> Array:
    return np.tensordot(matrix, f, 1)


class Solver:
    """f is indexed [harmonic][x][speed]. `hottest` bounds the temperature."""

    def __init__(self, plasma: Plasma, degree: int, speeds: int, hottest: float):
        self.plasma = plasma
        self.speeds = Speeds(speeds, 3 * np.sqrt(plasma.temperature.min()), 7.5 * np.sqrt(hottest))
        self.directions = Directions(degree, plasma.magnetic is None)
        # For each l: the two hessians of f, then those of its potential.
        self.hessians = [self.speeds.hessian(n) + self.speeds.potential_hessian(n) for n in range(degree + 1)]
        self.ion_rate = np.outer(plasma.coefficient / 4 * plasma.charge * plasma.ions, self.speeds.v**-3)
        self.current = self.speeds.weight * self.speeds.v / np.sqrt(3)
        self.points = len(plasma.density)
        self.ik = 2j * np.pi * np.fft.rfftfreq(self.points, plasma.length / self.points)
        self.ik[-1] *= self.points % 2
        self.inverse_ik = np.divide(1, self.ik, out=np.zeros_like(self.ik), where=self.ik != 0)

    def maxwellian(self, density: Array, temperature: Array) -> Array:
        t = temperature[:, None]
        return np.asarray(density[:, None] * (2 * np.pi * t) ** -1.5 * np.exp(-self.speeds.v**2 / (2 * t)))

    def start(self) -> Array:
        f = np.zeros((len(self.directions.degree), self.points, len(self.speeds.v)))
        f[0] = self.maxwellian(self.plasma.density, self.plasma.temperature)
        return f

    def longest_step(self) -> float:
        """Streaming, plasma oscillations and gyration are explicit."""
        plasma = self.plasma
        fastest = abs(self.ik).max() * self.speeds.top
        fastest += 10 * np.sqrt((plasma.strength or 0) * plasma.density.max())
        if plasma.magnetic is not None:
            fastest += self.directions.degree[-1] * abs(plasma.magnetic).max()
        return float(COURANT / fastest)

    def background(self, isotropic: Array) -> list[Array]:
        """The coefficients of the four `hessians`, and of f itself."""
        radial, rest, potential_radial, potential_rest = (isotropic @ matrix.T for matrix in self.hessians[0])
        terms = [potential_radial, potential_rest / 2, radial, rest / 2, 16 * np.pi * isotropic]
        return [self.plasma.coefficient / 4 * term for term in terms]

    def collisions(self, f: Array) -> Array:
        *factors, local = self.background(f[0])
        rate: Array = local * f
        for degree, hessians in enumerate(self.hessians):
            modes = self.directions.degree == degree
            part = f[modes]
            rate[modes] += sum(factor * (part @ matrix.T) for factor, matrix in zip(factors, hessians))
            rate[modes] -= degree * (degree + 1) * self.ion_rate * part
        rate[0] /= 2
        return rate

    def jacobians(self, isotropic: Array) -> list[Array]:
        """For each l, the stiff part of `rate` as a matrix at each x."""
        *factors, local = self.background(isotropic)
        matrices = []
        for degree, hessians in enumerate(self.hessians):
            diagonal = local - degree * (degree + 1) * self.ion_rate
            matrices.append(sum(factor[:, :, None] * matrix for factor, matrix in zip(factors, hessians))
                            + diagonal[:, :, None] * np.eye(len(self.speeds.v)))
        if self.plasma.strength is None:  # the ambipolar field takes away the current that friction makes
            push = isotropic @ self.speeds.d1[0].T
            push /= (push @ self.current)[:, None]
            matrices[1] -= push[:, :, None] * (self.current @ matrices[1])[:, None]
        return matrices

    def heating(self, isotropic: Array, power: Array) -> Array:
        v, weight = self.speeds.v, self.speeds.weight
        temperature = isotropic @ (weight * v**2) / (3 * isotropic @ weight)
        shape = v**2 / temperature[:, None] - 3
        return np.asarray(self.maxwellian(power / (3 * temperature), temperature) * shape)

    def rate(self, f: Array, power: Array | None = None) -> tuple[Array, list[Array]]:
        """df/dt, and the components of E."""
        plasma, v, d = self.plasma, self.speeds.v, self.directions
        d_dx = np.fft.irfft(self.ik[:, None] * np.fft.rfft(f, axis=1), self.points, axis=1)
        rate = self.collisions(f) - couple(d.times[0], v * d_dx)
        if plasma.magnetic is not None:
            rate -= plasma.magnetic[:, None] * couple(d.turn, f)
        if power is not None and power.any():
            rate[0] += self.heating(f[0], power)
        density = f[0] @ self.speeds.weight
        if plasma.strength is None:
            field = [rate[1 + i] @ self.current / density for i in d.axes]
        else:
            modes = self.inverse_ik * np.fft.rfft(density - plasma.ions)
            field = [-plasma.strength * np.fft.irfft(modes, self.points)]
        d_dv = np.array([part @ self.speeds.d1[degree % 2].T for part, degree in zip(f, d.degree)])
        for i, component in enumerate(field):
            rate += component[:, None] * (couple(d.times[i], d_dv) + couple(d.along[i], f / v))
        return rate, field

    def apply(self, matrices: list[Array], f: Array) -> Array:
        return np.array([(matrices[degree] @ part[:, :, None])[:, :, 0]
                         for part, degree in zip(f, self.directions.degree)])

    def advance(self, f: Array, start: float, end: float, longest: float) -> Array:
        steps = int(np.ceil((end - start) / longest - 1e-9))
        h = (end - start) / max(steps, 1)
        powers = rows_at(self.plasma.heating, start + h * (np.arange(steps)[:, None] + STAGE_TIMES).ravel())
        frozen = 0 * f[0]
        for step in range(steps):
            if step == 0 or (abs(f[0] - frozen).max(1) / f[0].max(1)).max() > STALE:
                frozen = f[0]
                stiff = self.jacobians(frozen)
                inverses = [np.linalg.inv(np.eye(f.shape[2]) - h / 2 * matrix) for matrix in stiff]
            stage, slow, fast = f, [], [self.apply(stiff, f)]
            for explicit, implicit in zip(EXPLICIT, IMPLICIT):
                slow.append(self.rate(stage, next(powers))[0] - fast[-1])
                known = f + h * sum(a * r + b * q for a, r, b, q in zip(explicit, slow, implicit, fast))
                stage = self.apply(inverses, known)
                fast.append((stage - known) * (2 / h))
            f = stage
        return f

    def moments(self, f: Array) -> Fields:
        v, weight, field = self.speeds.v, self.speeds.weight, self.rate(f)[1]
        density, trace = f[0] @ weight, f[0] @ (weight * v**2)
        u = [f[1 + i] @ self.current / density for i in self.directions.axes]
        pressure = (trace - density * sum(component**2 for component in u)) / 3
        xx = couple(self.directions.mean_xx, f) @ (weight * v**2) + trace / 3
        stress = xx - density * u[0] ** 2 - pressure
        result = dict(density=density, temperature=pressure / density, stress_xx=stress)
        for i, name in zip(self.directions.axes, "xy"):
            carried = u[i] * (2.5 * pressure + density * u[i] ** 2 / 2 + (stress if i == 0 else 0))
            result[f"velocity_{name}"] = u[i]
            result[f"heat_flux_{name}"] = f[1 + i] @ (self.current * v**2) / 2 - carried
            result[f"E_{name}"] = field[i] if i < len(field) else 0 * density
        return result


def solve(plasma: Plasma, times: Iterable[float], *, degree: int = 7, speeds: int = 40,
          hottest: float = 0) -> Fields:
    """Moments and field, one row for each of `times`, from a Maxwellian at rest.

    `degree` is the highest l. `hottest` bounds T, if that rises above its first maximum.
    """
    solver = Solver(plasma, degree, speeds, max(hottest, plasma.temperature.max()))
    f, rows, now = solver.start(), [], 0.0
    for time in times:
        f, now = solver.advance(f, now, time, solver.longest_step()), time
        rows.append(solver.moments(f))
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}
