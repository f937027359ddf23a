"""The error of E against CPU time, for hdp and pic, and the time that each needs to reach a given error."""
from __future__ import annotations

import itertools
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

import numpy as np
from matplotlib.patches import Patch

from devia import judge
from devia.errors import InputError
from devia.plot.style import METHOD_COLOURS, Figure, legend_above, panels
from devia.study.cost import Curves, Estimate, Point, cost_figure, time_to
from devia.study.problems import wave
from devia.study.report import Report, Row, Value
from devia.study.runner import Runner
from devia.study.smilei import SmileiRun, read_smilei

FEWEST = {"hdp": 250, "pic": 2000}  # particles a cell; each further run has twice as many
ENOUGH = {"hdp": 0.25, "pic": 0.8}  # of the target error; hdp goes on, to show where its bias begins
PHYSICS = ("initial.", "collisions.model", "collisions.coefficient", "field.strength", "grid.length",
           "grid.boundary", "time.end", "output.interval")


@dataclass(frozen=True)
class Efficiency:
    alphas: Sequence[float]
    seeds: int
    target: float
    budget: float  # seconds of wall time for all runs
    smilei: Sequence[Path] = ()

    def measure(self, runner: Runner, method: str, alpha: float, per_cell: int) -> Point:
        unseeded = wave(alpha).updated({"run.method": method, "particles.per_cell": per_cell})
        errors, summaries = [], []
        for seed in range(1, self.seeds + 1):
            deck = unseeded.updated({"run.seed": seed})
            run = runner(f"{method}_alpha{alpha:g}_{per_cell}_seed{seed}", deck)
            if (error := judge.errors(runner.complete(deck), run).get("E_x")) is None:
                raise InputError("the problem has no electric field, whose error the study measures")
            errors.append(error)
            summaries.append([run.summary["cpu_seconds"], run.summary["particle_steps"]])
        seconds, particle_steps = np.mean(summaries, axis=0).tolist()
        return Point(per_cell, rms(errors), seconds, particle_steps, self.seeds)

    def curve(self, runner: Runner, method: str, alpha: float, deadline: float) -> list[Point]:
        """Doubles the particles, at least once, until the error is small or the next runs would be late."""
        points: list[Point] = []
        while True:
            start = time.monotonic()
            points.append(self.measure(runner, method, alpha, FEWEST[method] << len(points)))
            if len(points) > 1:
                now, growth = time.monotonic(), max(0, points[-1].seconds - points[-2].seconds)
                next_end = now + (now - start) + 2 * self.seeds * growth
                if points[-1].error < ENOUGH[method] * self.target or next_end > deadline:
                    return points

    def __call__(self, runner: Runner, report: Report) -> None:
        changed = [key for key in runner.overrides if any(name in key for name in PHYSICS)]
        if self.smilei and changed:
            raise InputError(f"--{changed[0]} changes the problem, so a Smilei run cannot be compared")
        peers = smilei_curves([read_smilei(folder, self.alphas) for folder in self.smilei])
        curves: dict[tuple[str, float], Sequence[Point]] = {}
        # What one curve leaves of its share goes to the next. pic gains most from it at a large amplitude.
        order = list(itertools.product(FEWEST, sorted(self.alphas)))
        end = time.monotonic() + self.budget
        for done, (method, alpha) in enumerate(order):
            now = time.monotonic()
            curves[method, alpha] = self.curve(runner, method, alpha, now + (end - now) / (len(order) - done))
        self.write({**curves, **peers}, report)

    def write(self, curves: Curves, report: Report) -> None:
        estimates = {key: time_to(self.target, points) for key, points in curves.items()}
        goal = f"{100 * self.target:g} %"
        report.add(f"## Time to {goal} in E")
        report.add(
            "The wave is ρ = 1 + α sin x with Landau collisions. The error is the judge's, as the RMS over "
            f"{self.seeds} seeds. Times are CPU seconds on one core, set-up included. \"Interpolated\" lies "
            "between two measured runs, and \"upper bound\" is the smallest run. \"Scaled by error²\" is an "
            "extrapolation from the largest run: it scales the time that grows with the particles and "
            "ignores bias, which flatters the method.")
        report.table("time_to_target", summary_rows(estimates))
        report.figure("efficiency", cost_figure(curves, "relative error of $E$", self.target))
        report.figure("time_to_target", bar_figure(estimates, goal))
        report.add("## Measured runs", show=False)
        report.table("efficiency", [
            {"method": method, "alpha": alpha, "per_cell": point.per_cell, "seeds": point.seeds,
             "error_percent": 100 * point.error, "cpu_seconds": point.seconds,
             "ns_per_particle_step": point.nanoseconds}
            for (method, alpha), points in curves.items() for point in points], show=False)


def rms(values: Sequence[float]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def smilei_curves(runs: Sequence[SmileiRun]) -> Curves:
    """Runs of one amplitude and one known size count as seeds of one point."""
    groups: dict[tuple[float, int], list[SmileiRun]] = {}
    for number, run in enumerate(sorted(runs, key=lambda run: run.seconds), 1):
        groups.setdefault((run.alpha, run.particles or -number), []).append(run)
    curves: dict[tuple[str, float], list[Point]] = {}
    for (alpha, _), group in groups.items():
        particles, steps = group[0].particles, group[0].steps
        curves.setdefault(("Smilei", alpha), []).append(Point(
            particles and particles // 64, rms([run.error for run in group]),
            float(np.mean([run.seconds for run in group])), particles and particles * steps, len(group)))
    return curves


def summary_rows(estimates: dict[tuple[str, float], Estimate]) -> list[Row]:
    rows: list[Row] = []
    for (method, alpha), estimate in sorted(estimates.items(), key=lambda item: -item[0][1]):
        per_cell: Value = estimate.per_cell and float(estimate.per_cell)
        rows.append({"alpha": alpha, "method": method, "cpu_seconds": estimate.seconds, "per_cell": per_cell,
                     "ratio_to_hdp": estimate.seconds / estimates["hdp", alpha].seconds,
                     "basis": estimate.basis})
    return rows


def bar_figure(estimates: dict[tuple[str, float], Estimate], goal: str) -> Figure:
    figure, (axes,) = panels()
    alphas = sorted({alpha for _, alpha in estimates}, reverse=True)
    methods = list(dict.fromkeys(method for method, _ in estimates))
    width = 0.8 / len(methods)
    for (method, alpha), estimate in estimates.items():
        shade, scaled = METHOD_COLOURS[method], estimate.basis.startswith("scaled")
        axes.bar(alphas.index(alpha) - 0.4 + (methods.index(method) + 0.5) * width, estimate.seconds,
                 0.88 * width, color="white" if scaled else shade, edgecolor=shade, lw=0.8,
                 hatch="/////" * scaled)
    handles = [Patch(color=METHOD_COLOURS[method], label=method) for method in methods]
    handles.append(Patch(facecolor="white", edgecolor="black", hatch="/////", label="scaled by error$^2$"))
    axes.set_xticks(range(len(alphas)), [f"{alpha:g}" for alpha in alphas])
    axes.tick_params(axis="x", length=0)
    axes.set(xlabel=r"amplitude $\alpha$", ylabel=f"CPU time to {goal} in $E$ (s)", yscale="log")
    axes.set_ylim(bottom=10 ** np.floor(np.log10(min(e.seconds for e in estimates.values()) / 2)))
    legend_above(axes, 4, handles)
    return figure
