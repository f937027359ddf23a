"""Orders of convergence: measuring them under noise, and drawing them."""
from __future__ import annotations

from typing import Sequence

import numpy as np

from devia.arrays import Array
from devia.plot.style import Axes


def fit_order(sizes: Array, errors: Array) -> float:
    """The p of error = C size^p."""
    return float(np.polyfit(np.log(sizes), np.log(errors), 1)[0])


def bias_and_noise(samples: Sequence[Array]) -> tuple[float, float]:
    """The norms of the part that independent samples share, and of the noise that is left in their mean.

    The square of the mean's norm exceeds that of the shared part by the noise's square, which is taken off.
    """
    noise = float(np.var(samples, axis=0, ddof=1).sum()) / len(samples)
    return float(np.sqrt(max(0, np.sum(np.mean(samples, axis=0) ** 2) - noise))), float(np.sqrt(noise))


def slope_guide(axes: Axes, sizes: Array, errors: Array, order: float, label: str) -> None:
    """A straight line of a given order, a little below the points."""
    ends = np.array([sizes.min(), sizes.max()])
    axes.loglog(ends, 0.75 * (errors / sizes**order).min() * ends**order, ":", color="black", lw=0.8,
                label=label)
