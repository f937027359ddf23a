"""The look of all figures: sized for a journal's column or page, in colours safe for the colour-blind."""
from __future__ import annotations

import colorsys
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure as Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from devia.arrays import Array

Axes = Any
COLUMN, PAGE = 4.2, 7.2  # inches
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"]  # Okabe and Ito
MORE_COLOURS = ["#332288", "#882255", "#999933", "#000000", "#aa4499", "#117733", "#bbbbbb"]  # after Tol
LINES = ["-", "--", ":", "-."]
METHOD_COLOURS = {"hdp": COLOURS[0], "pic": COLOURS[1], "Smilei": COLOURS[2]}
STYLE = {
    "font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 10, "axes.titlesize": 10,
    "figure.titlesize": 11, "legend.fontsize": 9, "legend.frameon": False, "lines.linewidth": 1.2,
    "lines.markersize": 4, "axes.linewidth": 0.7, "xtick.direction": "in", "ytick.direction": "in",
    "xtick.top": True, "ytick.right": True, "xtick.labelsize": 9, "ytick.labelsize": 9,
    "axes.formatter.limits": (-3, 4), "axes.formatter.use_mathtext": True, "savefig.dpi": 200,
    "axes.formatter.useoffset": False, "pdf.fonttype": 42, "text.usetex": False}


def panels(rows: int = 1, columns: int = 1, height: float = 0, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row. `height` is that of a row, in inches."""
    matplotlib.rcParams.update(STYLE)
    size = (COLUMN if columns == 1 else PAGE, rows * (height or (3 if rows == 1 else 2.2)))
    figure = Figure(figsize=size, constrained_layout=True)
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def colour(index: int) -> str:
    """No two are the same. Beyond the palettes, the hue goes round by the golden angle."""
    palette = COLOURS + MORE_COLOURS
    if index < len(palette):
        return palette[index]
    return str(to_hex(colorsys.hsv_to_rgb(0.382 * index % 1, 0.9, 0.95 - 0.2 * (index % 3))))


class Typeset(str):
    """A label that was given as such, so that it may hold formulas between dollar signs."""


def literal(text: str) -> str:
    """A user's text as matplotlib must get it: `$` would start a formula, and a first `_` hide a label."""
    lead = " " if text.startswith("_") else ""
    if isinstance(text, Typeset):
        try:
            MathTextParser("path").parse(text)
            return lead + text
        except ValueError:
            pass  # no formula, after all
    return lead + text.replace("$", r"\$")


def legend_above(axes: Axes, columns: int = 4, handles: list[Any] | None = None) -> None:
    """A legend outside the frame, where it hides no data. The figure grows by its further rows."""
    legend = axes.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncol=columns,
                         columnspacing=1.2, handlelength=1.8, borderaxespad=0.2)
    rows = -(-len(legend.get_texts()) // columns)
    axes.figure.set_figheight(axes.figure.get_figheight() + 0.19 * max(rows - 1, 0))


def legend_on_top(figure: Figure, handles: list[Any]) -> None:
    """One legend for all panels. The figure grows to make room for it."""
    width, height = figure.get_size_inches()
    longest = max(len(handle.get_label()) for handle in handles)
    rows = -(-len(handles) // max(1, int(width / (0.6 + 0.055 * longest))))
    room = 0.1 + 0.2 * rows
    figure.set_figheight(height + room)
    figure.set_layout_engine("constrained", rect=(0, 0, 1, height / (height + room)))
    figure.legend(handles=handles, loc="upper center", ncol=-(-len(handles) // rows), borderaxespad=0.2)


def log_ticks(axes: Axes) -> None:
    """Labels at 1, 2 and 5 on a logarithmic axis that spans too few decades for its powers of ten."""
    def text(value: float, _: int) -> str:
        mantissa, exponent = f"{value:.0e}".split("e")
        factor = "" if mantissa == "1" else mantissa + r"{\times}"
        return f"{value:g}" if 1e-3 <= value < 1e4 else f"${factor}10^{{{int(exponent)}}}$"

    for axis in axes.xaxis, axes.yaxis:
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high < 100 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(text))
            axis.set_minor_formatter(NullFormatter())


def colour_map(axes: Axes, x_edges: Array, y_edges: Array, values: Array, signed: bool = False,
               limits: tuple[float, float] | None = None) -> None:
    """Draws values[x][y] with a colour bar. A signed quantity is white at zero."""
    low, high = limits or (float(values.min()), float(values.max()))
    if signed:
        high = max(-low, high)
        low = -high
    mesh = axes.pcolormesh(x_edges, y_edges, values.T, cmap="RdBu_r" if signed else "viridis", vmin=low,
                           vmax=high, rasterized=True)
    bar = axes.figure.colorbar(mesh, ax=axes, pad=0.02, aspect=16, ticks=MaxNLocator(5),
                               format=ScalarFormatter())
    bar.ax.yaxis.set_offset_position("left")
    axes.tick_params(direction="out", top=False, right=False, length=2.5)


def edges_around(points: Array) -> Array:
    """The edges of bins that each hold one point, and that end at the first point and the last."""
    return np.concatenate([points[:1], (points[1:] + points[:-1]) / 2, points[-1:]])


def save(figure: Figure, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
    print(path, flush=True)
