"""Error against CPU time: measured points, the time to a given error, and their figure."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Mapping, Sequence

import numpy as np
from matplotlib.lines import Line2D

from devia.plot.style import COLUMN, Figure, colour, log_ticks, panels

STYLES = {"hdp": {"linestyle": "-", "marker": "o"}, "pic": {"linestyle": "--", "marker": "s", "mfc": "white"},
          "Smilei": {"linestyle": "", "marker": "^"}}


@dataclass(frozen=True)
class Point:
    """One setting of one method. Over several seeds, the error is their RMS and the time their mean."""

    per_cell: float | None
    error: float
    seconds: float
    particle_steps: float | None = None
    seeds: int = 1

    @property
    def nanoseconds(self) -> float | None:
        return 1e9 * self.seconds / self.particle_steps if self.particle_steps else None


Curves = Mapping[tuple[str, float], Sequence[Point]]  # by method and amplitude, from few particles to many


@dataclass(frozen=True)
class Estimate:
    seconds: float
    per_cell: float | None
    basis: str


def fixed_seconds(points: Sequence[Point]) -> float:
    """The part of the time that does not grow with the particles, such as starting MPI."""
    if len(points) < 2:
        return 0
    first, last = points[0], points[-1]
    if not first.per_cell or not last.per_cell:
        return 0
    slope = (last.seconds - first.seconds) / (last.per_cell - first.per_cell)
    return max(0, first.seconds - slope * first.per_cell) if slope > 0 else 0


def time_to(target: float, points: Sequence[Point]) -> Estimate:
    """The cost beyond which the error stays at or below `target`."""
    last = points[-1]
    if last.error > target:
        factor, fixed = (last.error / target) ** 2, fixed_seconds(points)
        return Estimate(fixed + factor * (last.seconds - fixed), last.per_cell and factor * last.per_cell,
                        "scaled by error²")
    above = [i for i, point in enumerate(points) if point.error > target]
    if not above:
        return Estimate(points[0].seconds, points[0].per_cell, "upper bound")
    coarse, fine = points[above[-1]], points[above[-1] + 1]
    # The error is a power of the count, and the time is linear in the count.
    share = float(np.log(coarse.error / target) / np.log(coarse.error / fine.error))
    if not coarse.per_cell or not fine.per_cell:
        return Estimate(coarse.seconds * (fine.seconds / coarse.seconds) ** share, None, "interpolated")
    per_cell = coarse.per_cell * (fine.per_cell / coarse.per_cell) ** share
    seconds = np.interp(per_cell, [coarse.per_cell, fine.per_cell], [coarse.seconds, fine.seconds])
    return Estimate(float(seconds), per_cell, "interpolated")


def cost_figure(curves: Curves, label: str, target: float | None = None) -> Figure:
    """A colour for each amplitude and a kind of line for each method. Dots scale a run to the target."""
    figure, (axes,) = panels(height=3.4)
    figure.set_figwidth(1.35 * COLUMN)
    alphas = sorted({alpha for _, alpha in curves}, reverse=True)
    handles = [Line2D([], [], color=colour(i), lw=4, label=rf"$\alpha = {alpha:g}$")
               for i, alpha in enumerate(alphas)]
    handles += [Line2D([], [], color="black", label=method, **STYLES[method])
                for method in dict.fromkeys(method for method, _ in curves)]
    for (method, alpha), points in curves.items():
        shade = colour(alphas.index(alpha))
        axes.loglog([p.seconds for p in points], [p.error for p in points], color=shade, **STYLES[method])
        if target and points[-1].error > target:
            axes.loglog([points[-1].seconds, time_to(target, points).seconds], [points[-1].error, target],
                        ":", color=shade, lw=0.8)
    if target:
        axes.axhline(target, color="0.6", lw=0.6, zorder=0)
        if any(points[-1].error > target for points in curves.values()):
            handles.append(Line2D([], [], color="black", ls=":", lw=0.8, label="scaled by\nerror$^2$"))
    axes.set(xlabel="CPU time (s)", ylabel=label)
    times = [point.seconds for points in curves.values() for point in points]
    axes.set_xlim(min(times) / 1.3, max(times) * (10 if target else 1.3))  # an extrapolation may run off it
    log_ticks(axes)
    axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), handlelength=2.4)
    return figure
