"""Strong and weak scaling of a 2D wave that fills the box, and of one that fills a quarter of it."""
from __future__ import annotations

import itertools
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

from devia.deck import Deck
from devia.output import Output
from devia.plot.style import COLOURS, Axes, Figure, colour, legend_on_top, panels
from devia.study.problems import LANDAU
from devia.study.report import Report, Row
from devia.study.runner import Job, Runner

KINDS = ["strong", "weak"]
CASES = ["uniform", "quarter"]
CELLS_A_WAVE = 16  # so the wave has a node in the middle of a box of any whole number of waves
OUTSIDE_THE_LOOP = ("setup", "output", "checkpoint")
LOOP = "time loop"
LEAST_SHARE = 0.02  # of the loop, for a phase to be drawn

Timings = Mapping[int, Output]  # by rank count, the least first


def default_ranks() -> list[int]:
    """Powers of two up to 8, as far as there are cores. A core's second thread is not counted."""
    cores = set()
    for cpu in os.sched_getaffinity(0):
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        cores.add(siblings.read_text() if siblings.exists() else str(cpu))
    return [ranks for ranks in (1, 2, 4, 8) if ranks <= len(cores)]


def tiling(copies: int) -> tuple[int, int]:
    """The factors of `copies` that are nearest to each other."""
    across = max(n for n in range(1, math.isqrt(copies) + 1) if copies % n == 0)
    return across, copies // across


def loop_seconds(run: Output) -> dict[str, float]:
    phases = {name: seconds for name, seconds in run.phases.items() if name not in OUTSIDE_THE_LOOP}
    return {LOOP: sum(phases.values()), **phases}


def efficiency(kind: str, runs: Timings, ranks: int, phase: str = LOOP) -> float | None:
    """Against the run on the fewest ranks. None for a phase that one of the two does not have."""
    fewest = min(runs)
    before, now = (loop_seconds(runs[n]).get(phase, 0) for n in (fewest, ranks))
    return before / now * (fewest / ranks if kind == "strong" else 1) if before > 0 and now > 0 else None


def percent(fraction: float | None) -> float | None:
    return fraction and 100 * fraction


@dataclass(frozen=True)
class Scaling:
    ranks: Sequence[int]  # ascending
    cells: int  # along each axis: of the box in strong scaling, and of each rank's tile in weak
    per_cell: int
    steps: int
    repeats: int
    kinds: Sequence[str] = tuple(KINDS)
    cases: Sequence[str] = tuple(CASES)

    def deck(self, case: str, copies: int) -> Deck:
        cells = [self.cells * n for n in tiling(copies)]
        waves = [n // CELLS_A_WAVE for n in cells]
        wave = "0.1*sin(x/2)*sin(y/2)"
        if case == "quarter":
            wave = f"(x < {2 * waves[0]}*pi && y < {2 * waves[1]}*pi ? {wave} : 0)"
        end = f"{0.025 * self.steps:g}"
        return Deck({"grid.cells": f"{cells[0]}, {cells[1]}",
                     "grid.length": f"{4 * waves[0]}*pi, {4 * waves[1]}*pi",
                     "time.end": end, "time.step": "0.025", "initial.density": f"1 + {wave}", **LANDAU,
                     "particles.per_cell": str(self.per_cell), "output.interval": end})

    def measure(self, runner: Runner) -> dict[tuple[str, str], Timings]:
        """The fastest of the repeats. On one rank, strong and weak scaling share their runs."""
        def copies(kind: str, ranks: int) -> int:
            return ranks if kind == "weak" else 1

        settings = dict.fromkeys((case, copies(kind, ranks), ranks)
                                 for case in self.cases for kind in self.kinds for ranks in self.ranks)
        keys = list(settings) * self.repeats
        outputs = runner.run_all([
            Job(f"{case}_size{size}_ranks{ranks}_try{i // len(settings) + 1}", self.deck(case, size), ranks)
            for i, (case, size, ranks) in enumerate(keys)])
        slowest_first = sorted(zip(keys, outputs), key=lambda pair: -loop_seconds(pair[1])[LOOP])
        fastest = dict(slowest_first)
        return {(kind, case): {ranks: fastest[case, copies(kind, ranks), ranks] for ranks in self.ranks}
                for kind in self.kinds for case in self.cases}

    def __call__(self, runner: Runner, report: Report) -> None:
        results = self.measure(runner)
        report.add("## Efficiency of the time loop")
        report.add(
            "A 2D wave with Landau collisions fills the box (uniform), or a quarter of it. Strong scaling "
            f"keeps {self.cells}² cells, and weak scaling has as many for each rank, with {self.per_cell} "
            f"signed particles a cell on average, for {self.steps} steps. Each time is the least of "
            f"{self.repeats}. The loop leaves out set-up and output; the wall time has them.")
        report.table("scaling", [total_row(kind, case, runs, ranks)
                                 for (kind, case), runs in results.items() for ranks in runs])
        report.figure("scaling", total_figure(results))
        report.add("## By phase", show=False)
        report.add("A phase's time is its mean over the ranks, so waiting for a slower rank shows in the "
                   "phases that communicate. \"Lost\" is a phase's part of what the loop's efficiency lacks.",
                   show=False)
        report.figure("scaling_phases", phase_figure(results))
        report.table("scaling_phases", [row for (kind, case), runs in results.items() for ranks in runs
                                        for row in phase_rows(kind, case, runs, ranks)], show=False)


def total_row(kind: str, case: str, runs: Timings, ranks: int) -> Row:
    run = runs[ranks]
    return {"kind": kind, "case": case, "ranks": ranks, "cells": math.prod(run.snapshots[0].shape),
            "particle_steps": float(run.summary["particle_steps"]),
            "wall_seconds": float(run.summary["wall_seconds"]), "loop_seconds": loop_seconds(run)[LOOP],
            "efficiency_percent": percent(efficiency(kind, runs, ranks))}


def phase_rows(kind: str, case: str, runs: Timings, ranks: int) -> list[Row]:
    before, now = loop_seconds(runs[min(runs)]), loop_seconds(runs[ranks])
    ideal = min(runs) / ranks if kind == "strong" else 1
    return [{"kind": kind, "case": case, "ranks": ranks, "phase": phase, "seconds": seconds,
             "efficiency_percent": percent(efficiency(kind, runs, ranks, phase)),
             "lost_percent": 100 * (seconds - ideal * before.get(phase, 0)) / now[LOOP]}
            for phase, seconds in now.items() if seconds > 0 and phase != LOOP]


def rank_axis(axes: Axes, ranks: Sequence[int]) -> None:
    axes.axhline(100, color="0.6", lw=0.6, zorder=0)
    axes.set_xscale("log", base=2)
    axes.set_xticks(ranks, [str(n) for n in ranks])
    axes.minorticks_off()
    axes.set(xlabel="ranks", ylabel="efficiency (%)", ylim=(0, max(110, axes.get_ylim()[1])))


def total_figure(results: Mapping[tuple[str, str], Timings]) -> Figure:
    figure, (axes,) = panels()
    for (kind, case), runs in results.items():
        axes.plot(list(runs), [percent(efficiency(kind, runs, ranks)) for ranks in runs],
                  "o-" if kind == "strong" else "s--", color=colour(CASES.index(case)),
                  label=f"{kind}, {case}")
    rank_axis(axes, list(runs))
    axes.legend(loc="lower left", ncol=2)
    return figure


def phase_figure(results: Mapping[tuple[str, str], Timings]) -> Figure:
    rows = len({kind for kind, _ in results})
    figure, all_axes = panels(rows, len(results) // rows, height=2.5)
    loops = [loop_seconds(run) for runs in results.values() for run in runs.values()]
    phases = [phase for phase in dict.fromkeys(itertools.chain(*loops))
              if any(loop.get(phase, 0) >= LEAST_SHARE * loop[LOOP] for loop in loops)]
    for axes, ((kind, case), runs) in zip(all_axes, results.items()):
        for i, phase in enumerate(phases, -1):
            style = dict(color=colour(i), marker="os"[i // len(COLOURS) % 2], lw=0.9, ms=3,
                         ls="-" if i < len(COLOURS) else "--")
            if phase == LOOP:
                style = dict(color="black", marker="o", lw=2, zorder=3)
            values = [percent(efficiency(kind, runs, ranks, phase)) or math.nan for ranks in runs]
            axes.plot(list(runs), values, label=phase, **style)
        rank_axis(axes, list(runs))
        axes.set_title(f"{kind}, {case}")
    legend_on_top(figure, all_axes[0].get_legend_handles_labels()[0])
    return figure
