"""Figures from the snapshots of the fields. Only the line or plane that is drawn is read."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib.lines import Line2D

from devia.arrays import Array
from devia.output import Output, Snapshot, nearest
from devia.plot.history import Runs
from devia.plot.style import LINES, Figure, colour, colour_map, edges_around, legend_on_top, literal, panels

AXES = "xyz"
POSITIVE = ("density", "temperature")


def quantities(axis: int) -> dict[str, str]:
    """The meshes to draw and their symbols, with vectors and the stress taken along an axis."""
    a = AXES[axis]
    return {"density": r"$\rho$", f"velocity/{a}": f"$u_{a}$", "temperature": "$T$", f"E/{a}": f"$E_{a}$",
            f"stress/{a}{a}": rf"$\sigma_{{{a}{a}}}$", f"heat_flux/{a}": f"$q_{a}$"}


def cut(snapshot: Snapshot, name: str, kept: Sequence[int]) -> Array:
    """The line or plane along the `kept` axes through the middle of the box."""
    part: list[Any] = [slice(None) if axis in kept else n // 2 for axis, n in enumerate(snapshot.shape)]
    return snapshot[(name, *part)]


def place(snapshot: Snapshot, kept: Sequence[int]) -> list[str]:
    """Where `cut` lies, as a title says it."""
    return [f"${AXES[axis]} = {snapshot.centres(axis)[n // 2]:.3g}$"
            for axis, n in enumerate(snapshot.shape) if axis not in kept]


def when(snapshot: Snapshot) -> str:
    return f"$t = {snapshot.time:.4g}$"


def profiles(runs: Runs, times: Sequence[float], axis: int) -> Figure:
    """One run has a colour for each time. Several have a colour each, and a kind of line for each time."""
    figure, all_axes = panels(2, 3, sharex=True)
    handles = []
    for i, (label, run) in enumerate(runs.items()):
        for k, snapshot in enumerate(dict.fromkeys(nearest(run.snapshots, time) for time in times)):
            style: dict[str, Any] = {"color": colour(k)}
            text = when(snapshot)
            if len(runs) > 1:
                style, text = {"color": colour(i), "linestyle": LINES[k % 4]}, f"{literal(label)}, {text}"
            style["marker"] = "o" if snapshot.shape[axis] < 4 else ""
            for axes, name in zip(all_axes, quantities(axis)):
                axes.plot(snapshot.centres(axis), cut(snapshot, name, [axis]), **style)
            handles.append(Line2D([], [], label=text, **style))
    first = next(iter(runs.values())).snapshots[0]
    for axes, symbol in zip(all_axes, quantities(axis).values()):
        axes.set(ylabel=symbol, xlim=(0, max(run.snapshots[0].edges(axis)[-1] for run in runs.values())))
    for axes in all_axes[3:]:
        axes.set_xlabel(", at ".join([f"${AXES[axis]}$", *filter(None, [", ".join(place(first, [axis]))])]))
    legend_on_top(figure, handles)
    return figure


def maps(run: Output, axis: int) -> Figure | None:
    """Each quantity against position and time."""
    if len(run.snapshots) < 2:
        return None
    figure, all_axes = panels(2, 3, sharex=True, sharey=True)
    first = run.snapshots[0]
    for axes, (name, symbol) in zip(all_axes, quantities(axis).items()):
        values = np.array([cut(snapshot, name, [axis]) for snapshot in run.snapshots])
        colour_map(axes, first.edges(axis), edges_around(run.times), values.T, name not in POSITIVE)
        axes.set(title=symbol, xlabel=f"${AXES[axis]}$", ylabel="$t$")
        axes.label_outer()
    if place(first, [axis]):
        figure.suptitle(", ".join(place(first, [axis])))
    return figure


def planes(snapshot: Snapshot) -> list[tuple[int, int]]:
    return [plane for plane in [(0, 1), (0, 2), (1, 2)] if plane[1] < len(snapshot.shape)]


def slices(snapshot: Snapshot, plane: tuple[int, int]) -> Figure:
    across, up = (snapshot.edges(axis) for axis in plane)
    aspect = float(up[-1] / across[-1])
    figure, all_axes = panels(2, 3, 0.6 + 1.5 * min(max(aspect, 0.5), 1.6), sharex=True, sharey=True)
    for axes, (name, symbol) in zip(all_axes, quantities(plane[0]).items()):
        colour_map(axes, across, up, cut(snapshot, name, plane), name not in POSITIVE)
        axes.set(title=symbol, xlabel=f"${AXES[plane[0]]}$", ylabel=f"${AXES[plane[1]]}$",
                 aspect="equal" if 0.5 <= aspect <= 1.6 else "auto")
        axes.label_outer()
    figure.suptitle(", ".join([when(snapshot), *place(snapshot, plane)]))
    return figure
