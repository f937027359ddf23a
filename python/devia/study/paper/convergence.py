"""The orders of hdp in the step and in the cell's size, on the linear wave with Landau collisions."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Sequence

import numpy as np

from devia.arrays import Array
from devia.deck import Deck
from devia.plot.style import METHOD_COLOURS, Axes, panels
from devia.study.paper.orders import bias_and_noise, fit_order, log_ticks, slope_guide
from devia.study.paper.plan import Plan
from devia.study.report import Report, Row
from devia.study.runner import Runner

SEEDS = 2
CLEAR = 2  # times its noise, for a difference to enter the fit


@dataclass(frozen=True)
class Ladder:
    """Runs that differ in one key alone, each twice as fine as the one before."""

    name: str
    symbol: str
    key: str
    values: Sequence[float]
    sizes: Sequence[float]
    fixed: dict[str, float]


STEPS, CELLS = (0.1, 0.05, 0.025, 0.0125), (16, 32, 64, 128)
LADDERS = [Ladder("Δt", r"\Delta t", "time.step", STEPS, STEPS, {"grid.cells": 16}),
           Ladder("Δx", r"\Delta x", "grid.cells", CELLS, [4 * np.pi / n for n in CELLS],
                  {"time.step": 0.0125})]


def difference(coarse: Array, fine: Array) -> Array:
    """Of cell averages indexed [time][x], on the coarser grid, relative to the norm of the finer."""
    merged = fine.reshape(*coarse.shape, -1).mean(axis=-1)
    return np.asarray((coarse - merged) / np.linalg.norm(merged))


def climb(ladder: Ladder, deck: Deck, per_cell: int, runner: Runner) -> list[tuple[float, float]]:
    """For each run bar the finest, how far its E is from the next run's, and the noise in that figure."""
    fields = []
    for rung, value in enumerate(ladder.values):
        own = deck.updated({**ladder.fixed, ladder.key: value})
        own = own.updated({"particles.per_cell": int(per_cell * CELLS[0] / own.number("grid.cells"))})
        fields.append([runner(f"order_{ladder.key.split('.')[1]}{value:g}_seed{seed}",
                              own.updated({"run.seed": SEEDS * rung + seed})).mesh("E/x")
                       for seed in range(1, SEEDS + 1)])
    return [bias_and_noise(list(map(difference, coarse, fine))) for coarse, fine in zip(fields, fields[1:])]


def draw(axes: Axes, ladder: Ladder, changes: Array, noise: Array, order: float | None) -> None:
    sizes, seen = np.array(ladder.sizes[:-1]), changes > 0
    axes.loglog(sizes[seen], changes[seen], "o-", color=METHOD_COLOURS["hdp"],
                label="hdp" if order is None else f"hdp: order {order:.2f}")
    axes.loglog(sizes, noise, "x--", color="0.5", lw=0.8, label="noise")
    if seen.any():
        slope_guide(axes, sizes[seen], changes[seen], 2, "slope 2")
    axes.set(xlabel=f"${ladder.symbol}$", ylabel=f"relative change of $E$ on halving ${ladder.symbol}$")
    log_ticks(axes)
    axes.legend(loc="upper left")


def study(plan: Plan, runner: Runner, report: Report) -> None:
    deck = plan.deck(0.01).updated({"time.end": min(2, plan.end), "output.interval": 0.2,
                                    "output.phase_space": False})
    figure, all_axes = panels(1, 2)
    rows: list[Row] = []
    findings = []
    for axes, ladder in zip(all_axes, LADDERS):
        changes, noise = np.array(climb(ladder, deck, plan.order_per_cell, runner)).T
        clear = changes > CLEAR * noise
        order = fit_order(np.array(ladder.sizes[:-1])[clear], changes[clear]) if clear.sum() > 1 else None
        findings.append(f"Noise hides the order in {ladder.name}." if order is None else
                        f"The measured order in {ladder.name} is {order:.2f}.")
        rows += [{"halved": ladder.name, "from": size, "change_percent": 100 * float(changes[i]),
                  "noise_percent": 100 * float(noise[i]), "in_the_fit": "yes" if clear[i] else "no",
                  "order": order}
                 for i, size in enumerate(ladder.sizes[:-1])]
        draw(axes, ladder, changes, noise, order)
    report.add("## Convergence in Δt and Δx")
    report.add(f"Each figure is the change of E (L2 up to t = {deck.text('time.end')}, α = 0.01) when Δt or "
               f"Δx alone is halved. The noise is measured between {SEEDS} seeds and taken off, and a change "
               f"enters the fit if it is {CLEAR} times the noise. " + " ".join(findings))
    report.table("order", rows)
    report.figure("order", figure)
