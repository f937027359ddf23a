"""The orders of hdp in the step and in the cell's size, on the linear wave."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Mapping, Sequence

import numpy as np

from devia.arrays import Array
from devia.deck import Deck
from devia.output import Output
from devia.plot.style import Axes, colour, log_ticks, panels
from devia.study.paper.orders import bias_and_noise, fit_order, slope_guide
from devia.study.paper.plan import Plan
from devia.study.report import Report, Row
from devia.study.runner import Runner

MODELS = {"Landau": None, "BGK": 1.0}  # the BGK frequency
SEEDS = 2
CLEAR = 2  # times its noise, for a change to enter the fit
# The cells while the step varies, and the step while the cells do. On fewer cells, an error in Δt Δx²
# hides the order in Δt.
COARSE, SHORT = 32, 0.05


@dataclass(frozen=True)
class Ladder:
    """Runs that differ in one size alone, each twice as fine as the one before."""

    name: str
    symbol: str
    rungs: Mapping[float, tuple[int, float]]  # by that size: cells and step
    guide: int  # the slope that is drawn beside it

    @property
    def halved(self) -> Array:
        return np.array(list(self.rungs)[:-1])


LADDERS = [Ladder("Δt", r"\Delta t", {step: (COARSE, step) for step in (0.2, 0.1, 0.05, 0.025)}, 2),
           Ladder("Δx", r"\Delta x", {4 * np.pi / cells: (cells, SHORT) for cells in (8, 16, 32, 64)}, 4)]


@dataclass(frozen=True)
class Changes:
    """For each run of a ladder bar the finest: its relative distance from the next, and the noise in that."""

    ladder: Ladder
    sizes: Array
    noise: Array

    @property
    def clear(self) -> Array:
        return self.sizes > CLEAR * self.noise

    @property
    def order(self) -> float | None:
        clear = self.clear
        return fit_order(self.ladder.halved[clear], self.sizes[clear]) if clear.sum() > 1 else None


def amplitude(run: Output) -> Array:
    """Of cos x in E, at each snapshot. The other modes of a linear wave hold only noise."""
    first = run.snapshots[0]
    averaged = np.sinc(first.spacing[0] / (2 * np.pi))  # what a cell's average leaves of the mode
    return np.asarray(2 * np.mean(run.mesh("E/x") * np.cos(first.centres()), axis=1) / averaged)


def climb(ladder: Ladder, name: str, deck: Deck, particles: int, runner: Runner) -> Changes:
    waves: list[Sequence[Array]] = []
    for rung, (cells, step) in enumerate(ladder.rungs.values()):
        own = deck.updated({"grid.cells": cells, "time.step": step, "particles.per_cell": particles // cells})
        seeds = range(SEEDS * rung + 1, SEEDS * (rung + 1) + 1)
        waves.append([amplitude(runner(f"order_{name}_cells{cells}_step{step:g}_seed{seed}",
                                       own.updated({"run.seed": seed}))) for seed in seeds])
    changes = [bias_and_noise([(a - b) / np.linalg.norm(b) for a, b in zip(coarse, fine)])
               for coarse, fine in zip(waves, waves[1:])]
    return Changes(ladder, *np.array(changes).T)


def draw(axes: Axes, ladder: Ladder, results: Mapping[str, Changes]) -> None:
    halved = ladder.halved
    for i, (model, changes) in enumerate(results.items()):
        clear, order = changes.clear, changes.order
        axes.loglog(halved[clear], changes.sizes[clear], "oD"[i] + "-", color=colour(i),
                    label=model if order is None else f"{model}: order {order:.1f}")
        axes.loglog(halved[~clear], CLEAR * changes.noise[~clear], "v", color=colour(i), mfc="none")
    if not all(changes.clear.all() for changes in results.values()):
        axes.plot([], [], "v", color="black", mfc="none", label="bound set by noise")
    lowest = np.min([np.maximum(c.sizes, CLEAR * c.noise) for c in results.values()], axis=0)
    slope_guide(axes, halved, lowest, ladder.guide, f"slope {ladder.guide}")
    axes.set(xlabel=f"${ladder.symbol}$", ylabel=f"relative change of $E$ on halving ${ladder.symbol}$")
    log_ticks(axes)
    axes.set_xticks(halved, [f"{size:.2g}" for size in halved])
    axes.set_xticks([], minor=True)
    axes.legend(loc="upper left")


def study(plan: Plan, runner: Runner, report: Report) -> None:
    times = {"time.end": min(4, plan.end), "output.interval": 0.4, "output.phase_space": False}
    figure, all_axes = panels(1, 2)
    rows: list[Row] = []
    findings = []
    for axes, ladder in zip(all_axes, LADDERS):
        results = {model: climb(ladder, model.lower(), plan.deck(0.01, bgk).updated(times),
                                plan.order_particles, runner) for model, bgk in MODELS.items()}
        draw(axes, ladder, results)
        orders = [("hidden by noise" if changes.order is None else f"{changes.order:.1f}") + f" with {model}"
                  for model, changes in results.items()]
        findings.append(f"The measured order in {ladder.name} is {' and '.join(orders)}.")
        rows += [{"collisions": model, "halved": ladder.name, "from": float(size),
                  "change_percent": 100 * float(changes.sizes[i]),
                  "noise_percent": 100 * float(changes.noise[i]),
                  "in_the_fit": "yes" if changes.clear[i] else "no", "order": changes.order}
                 for model, changes in results.items() for i, size in enumerate(ladder.halved)]
    report.add("## Convergence in Δt and Δx")
    report.add(f"Each figure is the change of E (the wave's mode, L2 up to t = {times['time.end']:g}, "
               f"α = 0.01) when Δt is halved on {COARSE} cells, or Δx at Δt = {SHORT}. The noise is measured "
               f"between {SEEDS} seeds and taken off, and a change enters the fit if it is {CLEAR} times the "
               "noise. " + " ".join(findings))
    report.table("order", rows)
    report.figure("order", figure)
