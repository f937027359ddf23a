"""The x-v_x histograms: M, the two signs of f_d, and their sum."""
from __future__ import annotations

import numpy as np

from devia.arrays import Array
from devia.output import Snapshot
from devia.plot.fields import ruler, when
from devia.plot.style import Figure, colour_map, panels
from devia.units import Shown, unit_of

PARTS = {"maxwellian": "$M$", "positive": "$f_d^+$", "negative": "$f_d^-$"}


def occupied(snapshot: Snapshot, f: Array) -> tuple[float, float]:
    """The range of v_x in which f reaches a two-thousandth of its peak."""
    profile = abs(f).mean(axis=0)
    bins = np.flatnonzero(profile >= 5e-4 * profile.max())
    return snapshot.edges(1)[bins[0]], snapshot.edges(1)[bins[-1] + 1]


def phase_space(snapshot: Snapshot, pic: Snapshot | None = None) -> Figure:
    """The parts of an hdp run, and in the last panel its coarse particles or a `pic` run. A pic run has f."""
    f = snapshot["f"]
    whole = (0.0, float(f.max()))
    shown = [(snapshot, "$f$", f, whole)]
    if snapshot["maxwellian"].any():
        m, plus, minus = (snapshot[name] for name in PARTS)
        part = (0.0, float(max(plus.max(), minus.max())) or 1.0)
        shown = [(snapshot, *panel) for panel in zip(PARTS.values(), (m, plus, minus), (whole, part, part))]
        shown += [(snapshot, "$f = M + f_d$", f, whole),
                  (snapshot, "$f_d = f_d^+ - f_d^-$", plus - minus, (-1, 1))]
        if pic:
            shown.append((pic, "$f$ by pic", pic["f"], whole))
        elif snapshot["coarse"].any():
            shown.append((snapshot, "coarse $f$", snapshot["coarse"], whole))
    figure, all_axes = panels(2, 3, sharey=True) if len(shown) > 1 else panels()
    length = ruler(snapshot)
    for axes, (source, title, values, limits) in zip(all_axes, shown):
        signed = limits[0] < 0
        colour_map(axes, source.edges(0) / length.size, source.edges(1), values, signed,
                   None if signed else limits)
        axes.set(title=title, xlabel=length.label("$x$"), ylim=occupied(snapshot, f))
    for axes in all_axes[::3]:
        axes.set_ylabel(Shown.fitting(unit_of("vx", snapshot.si)).label("$v_x$"))
    for axes in all_axes[len(shown):]:
        axes.set_axis_off()
    figure.suptitle(when(snapshot) + (", in s m$^{-4}$" if snapshot.si else ""))
    return figure
