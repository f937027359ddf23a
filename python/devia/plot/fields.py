"""Figures from the snapshots of the fields. Only the line or plane that is drawn is read."""
from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib.lines import Line2D

from devia.arrays import Array
from devia.output import Output, Snapshot, nearest
from devia.plot.history import Runs
from devia.plot.style import LINES, Figure, colour, colour_map, edges_around, legend_on_top, literal, panels
from devia.units import Shown, unit_of

AXES = "xyz"
POSITIVE = ("density", "temperature")


def quantities(axis: int) -> dict[str, str]:
    """The meshes to draw and their symbols, with vectors and the stress taken along an axis."""
    a = AXES[axis]
    return {"density": "$n$", f"velocity/{a}": f"$u_{a}$", "temperature": "$T$", f"E/{a}": f"$E_{a}$",
            f"stress/{a}{a}": rf"$\sigma_{{{a}{a}}}$", f"heat_flux/{a}": f"$q_{a}$"}


def cut(snapshot: Snapshot, name: str, kept: Sequence[int]) -> Array:
    """The line or plane along the `kept` axes through the middle of the box."""
    part: list[Any] = [slice(None) if axis in kept else n // 2 for axis, n in enumerate(snapshot.shape)]
    return snapshot[(name, *part)]


def ruler(snapshot: Snapshot) -> Shown:
    """The unit of length for its box."""
    return Shown.fitting(unit_of("x", snapshot.si), snapshot.edges(0)[-1])


def shown(snapshot: Snapshot, name: str) -> Shown:
    """The unit of one of its meshes."""
    unit = unit_of(name, snapshot.si)
    return Shown.fitting(unit, 2.5 * cut(snapshot, name, [0]).max() if unit == "eV" else 1)


def place(snapshot: Snapshot, kept: Sequence[int]) -> list[str]:
    """Where `cut` lies, as a title says it."""
    return [ruler(snapshot).equation(AXES[axis], snapshot.centres(axis)[n // 2], 3)
            for axis, n in enumerate(snapshot.shape) if axis not in kept]


def when(snapshot: Snapshot) -> str:
    return Shown.fitting(unit_of("time", snapshot.si), 2 * snapshot.time or 2).equation("t", snapshot.time)


def profiles(runs: Runs, times: Sequence[float], axis: int) -> Figure:
    """One run has a colour for each time. Several have a colour each, and a kind of line for each time."""
    figure, all_axes = panels(2, 3, sharex=True)
    first = next(iter(runs.values())).snapshots[0]
    length, units, handles = ruler(first), {name: shown(first, name) for name in quantities(axis)}, []
    for i, (label, run) in enumerate(runs.items()):
        for k, snapshot in enumerate(dict.fromkeys(nearest(run.snapshots, time) for time in times)):
            style: dict[str, Any] = {"color": colour(k)}
            text = when(snapshot)
            if len(runs) > 1:
                style, text = {"color": colour(i), "linestyle": LINES[k % 4]}, f"{literal(label)}, {text}"
            style["marker"] = "o" if snapshot.shape[axis] < 4 else ""
            for axes, (name, unit) in zip(all_axes, units.items()):
                axes.plot(snapshot.centres(axis) / length.size, cut(snapshot, name, [axis]) / unit.size,
                          **style)
            handles.append(Line2D([], [], label=text, **style))
    end = max(run.snapshots[0].edges(axis)[-1] for run in runs.values()) / length.size
    for axes, (name, symbol) in zip(all_axes, quantities(axis).items()):
        axes.set(ylabel=units[name].label(symbol), xlim=(0, end))
    where = ", ".join(place(first, [axis]))
    for axes in all_axes[3:]:
        axes.set_xlabel(length.label(f"${AXES[axis]}$") + (f", at {where}" if where else ""))
    legend_on_top(figure, handles)
    return figure


def maps(run: Output, axis: int) -> Figure | None:
    """Each quantity against position and time."""
    if len(run.snapshots) < 2:
        return None
    figure, all_axes = panels(2, 3, sharex=True, sharey=True)
    first = run.snapshots[0]
    length, clock = ruler(first), Shown.fitting(unit_of("time", first.si), run.times[-1])
    for axes, (name, symbol) in zip(all_axes, quantities(axis).items()):
        unit = shown(first, name)
        values = np.array([cut(snapshot, name, [axis]) for snapshot in run.snapshots]) / unit.size
        colour_map(axes, first.edges(axis) / length.size, edges_around(run.times) / clock.size, values.T,
                   name not in POSITIVE)
        axes.set(title=unit.label(symbol), xlabel=length.label(f"${AXES[axis]}$"), ylabel=clock.label("$t$"))
        axes.label_outer()
    if place(first, [axis]):
        figure.suptitle(", ".join(place(first, [axis])))
    return figure


def planes(snapshot: Snapshot) -> list[tuple[int, int]]:
    return [plane for plane in [(0, 1), (0, 2), (1, 2)] if plane[1] < len(snapshot.shape)]


def slices(snapshot: Snapshot, plane: tuple[int, int]) -> Figure:
    length = ruler(snapshot)
    across, up = (snapshot.edges(axis) / length.size for axis in plane)
    aspect = float(up[-1] / across[-1])
    figure, all_axes = panels(2, 3, 0.6 + 1.5 * min(max(aspect, 0.5), 1.6), sharex=True, sharey=True)
    for axes, (name, symbol) in zip(all_axes, quantities(plane[0]).items()):
        unit = shown(snapshot, name)
        colour_map(axes, across, up, cut(snapshot, name, plane) / unit.size, name not in POSITIVE)
        axes.set(title=unit.label(symbol), xlabel=length.label(f"${AXES[plane[0]]}$"),
                 ylabel=length.label(f"${AXES[plane[1]]}$"),
                 aspect="equal" if 0.5 <= aspect <= 1.6 else "auto")
        axes.label_outer()
    figure.suptitle(", ".join([when(snapshot), *place(snapshot, plane)]))
    return figure
