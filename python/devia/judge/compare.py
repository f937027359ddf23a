"""Holds a run's snapshots against the cell averages of the noise-free solution."""
from __future__ import annotations

from typing import Sequence

import numpy as np

from devia.arrays import Array
from devia.deck import Deck
from devia.errors import InputError
from devia.judge.basis import Fields
from devia.judge.cache import solution
from devia.judge.solvers import problem_of
from devia.judge.twin import twin_of
from devia.output import Output

QUANTITIES = ["E_x", "density", "velocity_x", "temperature", "stress_xx", "heat_flux_x"]
ACROSS_B = ["E_y", "heat_flux_y"]  # only with a magnetic field
Direction = Sequence[float]


def unit(along: Direction) -> Array:
    norm = float(np.linalg.norm(along))
    if not 0 < norm < np.inf:
        raise InputError("the direction of the wave must be finite and not zero")
    return np.array(along, float) / norm


def cell_averages(profiles: Array, period: float, shape: Sequence[int], spacing: Array,
                  direction: Array) -> Array:
    """Averages over each cell of a box, of periodic profiles (one a row) laid along `direction`."""
    points = profiles.shape[1]
    modes = np.fft.rfft(profiles)[:, :(points + 1) // 2] / points
    modes[:, 1:] *= 2
    k = 2 * np.pi / period * np.arange(modes.shape[1])
    waves = np.ones(len(k), complex)
    for cells, h, n in zip(shape, spacing, direction):
        phases = np.exp(1j * np.outer(k * n, (np.arange(cells) + 0.5) * h))
        waves = np.einsum("k...,kc->k...c", waves, phases * np.sinc(k * n * h / (2 * np.pi))[:, None])
    return np.tensordot(modes, waves, 1).real


def exact_averages(deck: Deck, times: Array, shape: Sequence[int], spacing: Array,
                   along: Direction = (1, 0, 0)) -> Fields:
    """The noise-free cell averages of QUANTITIES and perhaps ACROSS_B, indexed [time][x][y][z]."""
    twin = twin_of(deck)
    problem, direction = problem_of(twin), unit(along)
    profiles, widths = solution(problem, times / twin.unit("end")), spacing / twin.unit("length")
    return {name: twin.unit(name) * cell_averages(profiles[name], problem.period, shape, widths, direction)
            for name in QUANTITIES + ACROSS_B if name in profiles}


def projected(run: Output, direction: Array) -> Fields:
    """The run's QUANTITIES, with vectors and the stress taken along `direction`."""
    axes = [(name, n) for name, n in zip("xyz", direction) if n]

    def vector(record: str) -> Array:
        return np.asarray(sum(n * run.mesh(f"{record}/{name}") for name, n in axes))

    stress = sum(m * n * run.mesh("stress/" + "".join(sorted(a + b))) for a, m in axes for b, n in axes)
    return dict(zip(QUANTITIES, [vector("E"), run.mesh("density"), vector("velocity"),
                                 run.mesh("temperature"), np.asarray(stress), vector("heat_flux")]))


def across(run: Output, direction: Array) -> Fields:
    """The run's ACROSS_B: the components along z cross `direction`."""
    return {name: direction[0] * run.mesh(f"{record}/y") - direction[1] * run.mesh(f"{record}/x")
            for name, record in zip(ACROSS_B, ["E", "heat_flux"])}


def variation(values: Array) -> float:
    return float(np.linalg.norm(values - values.mean()))


def relative_error(got: Array, exact: Array) -> float:
    """||got - exact|| / ||exact - mean(exact)||, in L2 over all cells and times."""
    return float(np.linalg.norm(got - exact)) / variation(exact)


def errors(deck: Deck, run: Output, along: Direction = (1, 0, 0)) -> dict[str, float]:
    """The relative error of each quantity from judge.from on, bar those that are constant."""
    if not run.snapshots:
        raise InputError(f"there is no fields_STEP.h5 in {run.directory}")
    last, end = run.snapshots[-1], deck.number("time.end")
    twin = twin_of(deck)
    slack = 1e-9 * twin.unit("end")
    if abs(last.time - end) > slack:
        raise InputError(f"the last snapshot in {run.directory} is at t = {last.time:g}, "
                         f"not at time.end = {end:g}")
    first = deck.number("judge.from", "0")
    if not (late := run.times >= first - slack).any():
        raise InputError(f"judge.from = {first:g} lies after the last snapshot, at t = {last.time:g}")
    averages = exact_averages(deck, run.times, last.shape, last.spacing, along)
    exact = {name: values[late] / twin.unit(name) for name, values in averages.items()}
    got = projected(run, unit(along)) | (across(run, unit(along)) if ACROSS_B[0] in exact else {})
    round_off = 1e-14 * float(np.linalg.norm(exact["density"]))
    least = max(1e-4 * max(map(variation, exact.values())), round_off)
    return {name: relative_error(got[name][late] / twin.unit(name), exact[name])
            for name in exact if variation(exact[name]) > least}
