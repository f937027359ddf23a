"""The fields of a run with their errors, as a table and as a figure."""
from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping

import numpy as np

from devia.output import Output
from devia.plot.fields import ruler, shown, when
from devia.plot.style import Figure, colour, panels
from devia.study.budget import Budget


def write_values(path: Path, run: Output, budgets: Mapping[str, Budget]) -> None:
    """A row for each snapshot and cell, in the deck's units."""
    first = run.snapshots[0]
    places = np.meshgrid(run.times, *map(first.centres, range(len(first.shape))), indexing="ij")
    columns = dict(zip(["time", *"xyz"], places))
    for name, budget in budgets.items():
        columns.update({name: budget.value, f"{name}_error": budget.bars})
    np.savetxt(path, np.column_stack([column.ravel() for column in columns.values()]), "%.17g", ",",
               header=",".join(columns), comments="")


def figure(run: Output, budgets: Mapping[str, Budget]) -> Figure:
    """The last snapshot along x, through the middle of the box, in a band of twice the error. With one cell
    along x it is the course in time."""
    last = run.snapshots[-1]
    result, all_axes = panels(-(-len(budgets) // 3), 3, 2.2)
    middle = tuple(n // 2 for n in last.shape[1:])
    in_space = last.shape[0] > 1
    line: Any = (-1, slice(None), *middle) if in_space else (slice(None), 0, *middle)
    length = ruler(last)
    x = last.centres() / length.size if in_space else run.times
    for axes, (name, budget) in zip(all_axes, budgets.items()):
        unit = shown(last, next(mesh for mesh in last.names if mesh.replace("/", "_") == name
                                and mesh[:7] != "stress_"))
        value, bars = budget.value[line] / unit.size, 2 * budget.bars[line] / unit.size
        axes.fill_between(x, value - bars, value + bars, color=colour(0), alpha=0.3, linewidth=0)
        axes.plot(x, value, color=colour(0), linewidth=0.8)
        axes.set(title=f"error {100 * budget.error:.2g} %", ylabel=unit.label(name),
                 xlabel=length.label("$x$") if in_space else "$t$" + " (s)" * last.si)
        axes.title.set_x(0.7)
        axes.margins(x=0)
    for axes in all_axes[len(budgets):]:
        axes.set_axis_off()
    result.suptitle((f"{when(last)}; " if in_space else "") + "the band is twice the error")
    return result
