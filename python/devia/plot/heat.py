"""The heat flux beside the two that a fluid code knows, and the temperature that drives it."""
from __future__ import annotations

import numpy as np
from matplotlib.lines import Line2D
from scipy.constants import e, m_e

from devia.arrays import Array
from devia.output import Snapshot, nearest
from devia.plot.fields import AXES, cut, place, ruler, shown, when
from devia.plot.history import Runs
from devia.plot.style import Figure, colour, legend_on_top, literal, panels

LIMITER = 0.1  # the share of the free-streaming flux that is drawn; all of it would dwarf the others


def free_streaming(snapshot: Snapshot, axis: int) -> Array:
    """n T sqrt(T/m), along a line through the middle of the box."""
    density, temperature = (cut(snapshot, name, [axis]) for name in ("density", "temperature"))
    energy, mass = (e * temperature, m_e) if snapshot.si else (temperature, 1)
    return np.asarray(density * energy * np.sqrt(energy / mass))


def heat(runs: Runs, time: float, axis: int) -> Figure:
    figure, (flux_axes, temperature_axes) = panels(1, 2, 2.8, sharex=True)
    first, mesh = next(iter(runs.values())).snapshots[0], f"heat_flux/{AXES[axis]}"
    length, unit, warmth = ruler(first), shown(first, mesh), shown(first, "temperature")
    handles, kinds, low, high = [], {"kinetic": "-"}, 0.0, 0.0
    for i, (label, run) in enumerate(runs.items()):
        snapshot = nearest(run.snapshots, time)
        x, flux = snapshot.centres(axis) / length.size, cut(snapshot, mesh, [axis])
        flux_axes.plot(x, flux / unit.size, color=colour(i))
        low, high = min(low, flux.min()), max(high, flux.max())
        if "knudsen" in snapshot.names:
            local = cut(snapshot, f"heat_flux_local/{AXES[axis]}", [axis])
            flux_axes.plot(x, local / unit.size, "--", color=colour(i))
            kinds["local"] = "--"
        limit = LIMITER * free_streaming(snapshot, axis) * np.sign(flux[abs(flux).argmax()] or 1)
        flux_axes.plot(x, limit / unit.size, "-.", color=colour(i), linewidth=0.7)
        for shot, line in (snapshot, "-"), (run.snapshots[0], ":"):
            temperature_axes.plot(x, cut(shot, "temperature", [axis]) / warmth.size, line, color=colour(i))
        if len(runs) > 1:
            handles.append(Line2D([], [], color=colour(i), label=literal(label)))
    kinds |= {f"{LIMITER:g} of free streaming": "-.", "at the start": ":"}
    handles += [Line2D([], [], color="black", linestyle=line, label=kind) for kind, line in kinds.items()]
    if high > low:  # the other two may lie far above
        bottom, top = flux_axes.get_ylim()
        room = 2 * (high - low)
        flux_axes.set_ylim(max(bottom, (low - room) / unit.size), min(top, (high + room) / unit.size))
    where = ", ".join([when(snapshot), *place(snapshot, [axis])])
    across = f"{length.label(f'${AXES[axis]}$')}, at {where}"
    flux_axes.set(xlabel=across, ylabel=unit.label(f"$q_{AXES[axis]}$"))
    temperature_axes.set(xlabel=across, ylabel=warmth.label("$T$"))
    temperature_axes.margins(x=0)
    flux_axes.margins(x=0)
    legend_on_top(figure, handles)
    return figure
