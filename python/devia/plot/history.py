"""Figures from history.csv and summary.json. Runs come by their labels, and are overlaid."""
from __future__ import annotations

from typing import Mapping

import numpy as np
from matplotlib.lines import Line2D

from devia.arrays import Array
from devia.output import Output
from devia.plot.style import LINES, Axes, Figure, colour, legend_above, literal, log_ticks, panels
from devia.rate import Rate
from devia.units import Shown, total_unit, unit_of

Runs = Mapping[str, Output]
KINDS = ["positive", "negative", "coarse"]


def clock_of(runs: Runs) -> Shown:
    """The unit of time for these runs."""
    first = next(iter(runs.values()))
    return Shown.fitting(unit_of("time", first.si), max(run.history["time"][-1] for run in runs.values()))


def times(run: Output, clock: Shown) -> Array:
    return np.asarray(run.history["time"] / clock.size)


def total_label(symbol: str, unit: str, runs: Runs) -> str:
    first = next(iter(runs.values()))
    return Shown.fitting(total_unit(unit, first.dimensions)).label(symbol) if first.si else symbol


def name_runs(axes: Axes, runs: Runs) -> None:
    if len(runs) > 1:
        handles = [Line2D([], [], color=colour(i), label=literal(label)) for i, label in enumerate(runs)]
        legend_above(axes, max(1, 48 // (6 + max(map(len, runs)))), handles)


def rate_label(rate: Rate, clock: Shown) -> str:
    per = f" /{clock.name}" if clock.name else ""
    text = rf"$\gamma = {rate.growth * clock.size:.4f} \pm {rate.growth_error * clock.size:.4f}${per}"
    return text + (rf", $\omega = {rate.frequency * clock.size:.4f}${per}" if rate.frequency else "")


def field_energy(runs: Runs, rates: Mapping[str, Rate]) -> Figure | None:
    energies = [run.history["field_energy"] for run in runs.values()]
    if not any(energy.any() for energy in energies):
        return None
    figure, (axes,) = panels()
    clock, handles = clock_of(runs), []
    for i, ((label, run), energy) in enumerate(zip(runs.items(), energies)):
        (line,) = axes.plot(times(run, clock), np.where(energy > 0, energy, np.nan), color=colour(i))
        words = [literal(label)] if len(runs) > 1 else []
        if rate := rates.get(label):
            time = np.array([rate.start, rate.end])
            (fit,) = axes.plot(time / clock.size, rate.energy(time), "--",
                               color=colour(i) if words else "black")
            line = line if words else fit
            words.append(rate_label(rate, clock))
        if words:
            handles.append(Line2D([], [], color=line.get_color(), linestyle=line.get_linestyle(),
                                  label=": ".join(words)))
    si = next(iter(runs.values())).si
    energy_label = total_label("field energy", "J", runs) if si else r"field energy $\int E^2/2\lambda$"
    axes.set(xlabel=clock.label("$t$"), ylabel=energy_label, yscale="log")
    # A first field that is round-off would squeeze the rest of the curve.
    later = np.concatenate([energy[1:] for energy in energies])
    if (later > 0).any():
        axes.set_ylim(bottom=max(axes.get_ylim()[0], later[later > 0].min() / 10))
    axes.margins(x=0)
    if rates:
        legend_above(axes, 1, handles)
    else:
        name_runs(axes, runs)
    return figure


def draw_counts(axes: Axes, run: Output, shade: str | None = None, clock: Shown = Shown()) -> None:
    """A line for each kind of particle that the run has. Without a `shade`, each has its own colour."""
    for k, kind in enumerate(KINDS):
        if k == 0 or run.history[kind].any():
            axes.plot(times(run, clock), run.history[kind], LINES[k], color=shade or colour(k), label=kind)
    axes.set(xlabel=clock.label("$t$"), ylabel="particles")
    axes.margins(x=0)


def particle_counts(runs: Runs) -> Figure:
    figure, (counts, weights) = panels(2, sharex=True)
    clock = clock_of(runs)
    for i, run in enumerate(runs.values()):
        draw_counts(counts, run, colour(i) if len(runs) > 1 else None, clock)
        for k, name in (0, "weight"), (2, "coarse_weight"):
            if k == 0 or run.history["coarse"].any():
                weight = np.where(run.history[name] > 0, run.history[name], np.nan)
                weights.plot(times(run, clock), weight, LINES[k], color=colour(i if len(runs) > 1 else k))
    counts.set(xlabel="", ylim=(0, None))
    weights.set(xlabel=clock.label("$t$"), ylabel=total_label("weight of a particle", "electrons", runs))
    if any(run.history["weight"].any() for run in runs.values()):
        weights.set_yscale("log")
        log_ticks(weights)
    if len(runs) > 1:
        drawn = {line.get_label() for line in counts.lines}
        legend_above(weights, 3, [Line2D([], [], color="black", linestyle=LINES[k], label=kind)
                                  for k, kind in enumerate(KINDS) if kind in drawn])
        name_runs(counts, runs)
    else:
        legend_above(counts)
    return figure


def conservation(runs: Runs) -> Figure:
    figure, (mass, energy) = panels(2, height=1.9, sharex=True)
    clock = clock_of(runs)
    for i, run in enumerate(runs.values()):
        history = run.history
        supplied = history.get("supplied_energy", 0)
        totals = history["mass"], history["kinetic_energy"] + history["field_energy"] - supplied
        for axes, total in zip((mass, energy), totals):
            axes.plot(times(run, clock), total / total[0] - 1, color=colour(i))
            axes.margins(x=0)
    for axes in mass, energy:
        low, high = axes.dataLim.intervaly
        if max(-low, high) < 1e-15:
            axes.set_ylim(-1e-15, 1e-15)  # round-off
    mass.set(ylabel="mass / initial $-$ 1")
    energy.set(xlabel=clock.label("$t$"), ylabel="total energy / initial $-$ 1")
    name_runs(mass, runs)
    return figure


def phases(runs: Runs) -> Figure | None:
    """A run that is still going has no summary, and so no bars."""
    seconds = [run.phases if (run.directory / "summary.json").exists() else {} for run in runs.values()]
    names = sorted({name for run in seconds for name in run if run[name] > 0},
                   key=lambda name: (max(run.get(name, 0) for run in seconds), name))
    if not names:
        return None
    figure, (axes,) = panels(height=1 + len(names) * (0.1 + 0.1 * len(runs)))
    width = 0.8 / len(runs)
    for i, run in enumerate(seconds):
        values = [run.get(name, 0) for name in names]
        bars = axes.barh(np.arange(len(names)) + 0.4 - (i + 0.5) * width, values, width, color=colour(i))
        if any(values):
            total = sum(run.values())
            shares = [f"{100 * value / total:.0f} %" if value >= 0.005 * total else "" for value in values]
            axes.bar_label(bars, shares, padding=2, fontsize=8)
    axes.set_yticks(range(len(names)), [literal(name) for name in names])
    axes.tick_params(axis="y", length=0)
    axes.set(xlabel="wall time (s)")
    axes.margins(x=0.12, y=0.02)
    name_runs(axes, runs)
    return figure
