"""Landau damping with BGK and with Coulomb collisions: hdp beside pic and the exact solution."""
from __future__ import annotations

import numpy as np

from devia import judge
from devia.arrays import Array
from devia.deck import Deck
from devia.output import Output, nearest
from devia.plot.history import draw_counts
from devia.plot.phase_space import phase_space
from devia.plot.style import METHOD_COLOURS, Figure, legend_above, panels
from devia.study.paper.plan import CASES, Plan
from devia.study.report import Report, Row
from devia.study.runner import Runner

SNAPSHOT_TIME = 1.25


def exact_energy(deck: Deck, run: Output) -> tuple[Array, Array]:
    """Times, and ||E||^2 = dx sum E^2 on the run's grid."""
    times, first = np.linspace(0, run.times[-1], 251), run.snapshots[0]
    field = judge.exact_averages(deck, times, first.shape, first.spacing)["E_x"]
    return times, first.spacing[0] * np.sum(field**2, axis=1)


def damping_figure(deck: Deck, runs: dict[str, Output]) -> Figure:
    figure, (energy, counts) = panels(1, 2)
    times, exact = exact_energy(deck, runs["hdp"])
    energy.semilogy(times, exact, color="0.75", lw=3.5, label="exact")
    for method, style in ("pic", "--"), ("hdp", "-"):
        history = runs[method].history
        norm = 2 * deck.number("field.strength", "1") * history["field_energy"]
        energy.semilogy(history["time"], norm, style, color=METHOD_COLOURS[method], label=method)
    energy.set(xlabel="$t$", ylabel=r"$\Vert E \Vert^2$", ylim=(1e-4 * exact.max(), 2 * exact.max()))
    energy.margins(x=0)
    draw_counts(counts, runs["hdp"])
    counts.set(ylabel="particles of hdp", ylim=(0, None))
    legend_above(energy)
    legend_above(counts)
    return figure


def row(case: str, method: str, deck: Deck, run: Output) -> Row:
    errors = judge.errors(deck, run)
    history = run.history
    return {"case": case, "method": method,
            "most_particles": int((history["positive"] + history["negative"] + history["coarse"]).max()),
            "cpu_seconds": float(run.summary["cpu_seconds"]),
            **{f"{name}_percent": 100 * errors[name] if name in errors else None
               for name in judge.QUANTITIES}}


def study(plan: Plan, runner: Runner, report: Report) -> None:
    rows = []
    for name, case in CASES.items():
        deck = plan.deck(case.alpha, case.bgk)
        weights = {"hdp": plan.damping_weights[name], "pic": plan.damping_pic_weight}
        runs = {method: runner(f"{name}_{method}",
                               deck.updated({"run.method": method, "particles.weight": weight}))
                for method, weight in weights.items()}
        deck = runner.complete(deck)
        rows += [row(name, method, deck, run) for method, run in runs.items()]
        report.add(f"## Damping: {case.title}", show=False)
        report.figure(name, damping_figure(deck, runs))
        report.figure(f"{name}_phase_space",
                      phase_space(*(nearest(run.phase_space, SNAPSHOT_TIME) for run in runs.values())))
    report.add("## Damping: errors against the exact solution")
    report.table("damping", rows)
