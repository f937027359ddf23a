"""Splits the error of one field into noise and a bias for each resolution, by Richardson's extrapolation."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Mapping, Sequence

import numpy as np

from devia.arrays import Array

Series = Mapping[str, Array]  # one field, indexed [seed][time][x][y][z], of the "given" runs and each knob's


@dataclass(frozen=True)
class Knob:
    """A resolution. Its runs are those of `after`, with `key` at `factor` times its `value`."""

    name: str
    key: str
    value: float | Sequence[int]
    factor: float
    order: float  # of the bias, in the resolution
    after: str = "given"

    def finer(self, factor: float) -> float:
        """By how much this factor on the value raises the resolution."""
        return factor if self.factor > 1 else 1 / factor

    def spelt(self, factor: float) -> str:
        if isinstance(self.value, Sequence):
            return ",".join(str(round(n * factor) if n > 1 else 1) for n in self.value)
        scaled = self.value * factor
        return f"{scaled:.9g}" if self.factor < 1 else str(max(1, round(scaled)))


@dataclass(frozen=True)
class Budget:
    """Relative to the field's variation, but for the two arrays, which are indexed [time][x][y][z]."""

    value: Array
    bars: Array
    error: float
    noise: float
    parts: Mapping[str, float]  # the bias from each knob
    noise_by_cells: float  # the power of the cells with which a cell's noise grows, at one count a cell


def shared_square(samples: Array) -> Array:
    """The square of what the seeds have in common. The square of their mean holds some noise too."""
    mean = samples.mean(axis=0)
    return np.asarray(mean**2 - (samples.var(axis=0, ddof=1) / len(samples) if len(samples) > 1 else 0))


def root(squares: Array) -> float:
    return float(np.sqrt(max(squares.sum(), 0)))


def budget_of(series: Series, knobs: Sequence[Knob]) -> Budget | None:
    """None if the noise is over twice the field's variation."""
    given = series["given"]
    variance = given.var(axis=0, ddof=1) if len(given) > 1 else np.zeros_like(given[0])
    signal = root(shared_square(given - given.mean()))
    if root(variance) >= 2 * signal or not signal:
        return None
    biases = {knob.name: (series[knob.after] - series[knob.name])
              / (1 - knob.finer(knob.factor) ** -knob.order)
              for knob in knobs}
    bias = shared_square(sum(biases.values(), np.zeros_like(given)))
    error = np.hypot(root(variance), root(bias))
    # Point by point the estimate of the bias is rough. It gives the bars their shape, and the whole their
    # size.
    bars = np.sqrt(variance + np.maximum(bias, 0) * (root(bias) / (root(np.maximum(bias, 0)) or 1)) ** 2)
    return Budget(given[0], bars, float(error / signal), root(variance) / signal,
                  {name: root(shared_square(part)) / signal for name, part in biases.items()},
                  noise_by_cells(series))


def noise_by_cells(series: Series) -> float:
    """A cell's own noise stays as the cells shrink, and that of long waves falls with the total count.

    Averaged onto the coarser cells, both fall alike, so the share of each is read from how rough the noise
    is.
    """
    scatter = series["given"] - series["given"].mean(axis=0)
    axes = [axis for axis in range(2, scatter.ndim) if scatter.shape[axis] > 1]
    if not axes or not scatter.any():
        return 0
    jumps = [np.mean(np.diff(scatter, axis=axis) ** 2) for axis in axes]
    roughness = np.mean(jumps) / (2 * np.mean(scatter**2))
    return float(-len(axes) / 2 * np.clip(1 - 2 * roughness, 0, 1))
