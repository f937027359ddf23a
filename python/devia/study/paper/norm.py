"""The experiments in the paper's norm, ||f - f_ref||_1 / ||f||_1, taken on the x-v_x histogram."""
from __future__ import annotations

import numpy as np

from devia.output import Output
from devia.plot.style import METHOD_COLOURS, log_ticks, panels
from devia.study.cost import Point, cost_figure
from devia.study.paper.orders import fit_order, slope_guide
from devia.study.paper.plan import Plan
from devia.study.report import Report, Row
from devia.study.runner import Runner

LABEL = r"$\Vert f - f_\mathrm{ref} \Vert_1 \,/\, \Vert f \Vert_1$"
SHORT = {"time.end": 0.5, "output.interval": 0.5}
REFERENCE = {"run.seed": 1000}  # its noise must be independent of that of the runs
COST_ALPHAS = (0.1, 0.01, 0.001)


def l1_error(run: Output, reference: Output) -> float:
    f = run.phase_space[-1]["f"]
    return float(abs(f - reference.phase_space[-1]["f"]).sum() / abs(f).sum())


def weight_study(plan: Plan, runner: Runner, report: Report) -> None:
    figure, (axes,) = panels()
    rows: list[Row] = []
    orders = []
    for method, (*weights, finest) in plan.weights.items():
        deck = plan.deck(0.4, cells=plan.norm_cells).updated({**SHORT, "run.method": method})
        reference = runner(f"weight_{method}_reference",
                           deck.updated({**REFERENCE, "particles.weight": finest}))
        errors = [l1_error(runner(f"weight_{method}_{weight:g}",
                                  deck.updated({"run.seed": seed, "particles.weight": weight})), reference)
                  for seed, weight in enumerate(weights, 1)]
        order = fit_order(np.array(weights), np.array(errors))
        orders.append(f"{order:.2f} for {method}")
        rows += [{"method": method, "weight": weight, "reference_weight": finest, "l1_error": error,
                  "order": order} for weight, error in zip(weights, errors)]
        axes.loglog(weights, errors, "o-" if method == "hdp" else "D-", color=METHOD_COLOURS[method],
                    label=f"{method}: order {order:.2f}")
        slope_guide(axes, np.array(weights), np.array(errors), 0.5, "slope 1/2" if len(orders) == 2 else "")
    axes.set(xlabel="weight of a particle", ylabel=LABEL)
    log_ticks(axes)
    axes.legend()
    report.add("## Convergence in the weight")
    report.add("The error is the L1 norm of f at t = 0.5, for α = 0.4, against a finer run of the same "
               f"method at the same step. Theory gives order 1/2. The measured order is "
               f"{' and '.join(orders)}.")
    report.table("weight", rows)
    report.figure("weight", figure)


def cost_study(plan: Plan, runner: Runner, report: Report) -> None:
    curves: dict[tuple[str, float], list[Point]] = {}
    for alpha in COST_ALPHAS:
        deck = plan.deck(alpha, cells=plan.norm_cells).updated(
            dict.fromkeys(SHORT, min(1.25, plan.end)))
        reference = runner(f"cost_alpha{alpha:g}_reference",
                           deck.updated({**REFERENCE, "particles.per_cell": plan.cost_reference}))
        for method, counts in plan.cost_counts.items():
            for count in counts:
                run = runner(f"cost_alpha{alpha:g}_{method}_{count}",
                             deck.updated({"run.method": method, "particles.per_cell": count}))
                point = Point(count, l1_error(run, reference), run.summary["cpu_seconds"])
                curves.setdefault((method, alpha), []).append(point)
    report.add("## Error against CPU time")
    report.add(f"The error is the L1 norm of f at t = {deck.text('time.end')}, against an hdp run with "
               f"{plan.cost_reference:,} signed particles a cell. The times include set-up.")
    report.table("cost", [{"alpha": alpha, "method": method, "per_cell": point.per_cell,
                           "l1_error": point.error, "cpu_seconds": float(point.seconds)}
                          for (method, alpha), points in curves.items() for point in points])
    report.figure("cost", cost_figure(curves, LABEL))
