"""The appendix's test: one cell with f_d = M(T = 2) - M(T = 1), resampled once in Fourier modes."""
from __future__ import annotations

from devia.output import Columns, read_json
from devia.plot.style import Figure, colour, panels
from devia.programs import find_program
from devia.study.paper.plan import Plan
from devia.study.report import Report
from devia.study.runner import Process, Runner

PROGRAM = "devia-resampling-test"


def resampling_figure(energy: Columns, moments: Columns) -> Figure:
    figure, (before, after, net, powers) = panels(2, 2, height=2.4)
    e = energy["energy"]
    net.plot(e, energy["exact"], color="0.75", lw=3.5, label="exact")
    powers.semilogy(moments["order"][1:], moments["exact"][1:], color="0.75", lw=3.5, label="exact")
    stages = (before, "before", "-", "+", "black"), (after, "after", "--", "o", colour(2))
    for axes, when, line, marker, shade in stages:
        plus, minus = energy[f"positive_{when}"], energy[f"negative_{when}"]
        axes.plot(e, plus, color=colour(0), label="$f_d^+$")
        axes.plot(e, minus, "--", color=colour(1), label="$f_d^-$")
        axes.set(title=f"{when} resampling", ylim=(0, 1.05 * energy["negative_before"].max()))
        net.plot(e, plus - minus, line, color=shade, label=when)
        powers.semilogy(moments["order"][1:], moments[when][1:], marker, color=shade, mfc="none", ms=7,
                        label=when)
    for axes in before, after, net:
        axes.set(xlabel=r"$|v|^2/2$", ylabel="mass per unit energy", xlim=(0, 12))
    net.set_title("$f_d = f_d^+ - f_d^-$")
    powers.set(title="moments", xlabel="$n$", ylabel=r"$\int v_x^n f_d \, dv$", xticks=moments["order"][1:])
    for axes in before, after, net, powers:
        axes.legend()
    return figure


def study(plan: Plan, runner: Runner, report: Report) -> None:
    runner.folder.mkdir(parents=True, exist_ok=True)
    command = [str(find_program(PROGRAM, [runner.devia.parent])), str(plan.resampled), "resampling"]
    with Process(command, runner.folder, runner.folder / "resampling.log") as process:
        process.wait()
    folder = runner.folder / "resampling"
    timing, moments = read_json(folder / "timing.json"), Columns(folder / "moments.csv")
    report.add("## Resampling")
    report.add(f"With K = {timing['modes']} modes, {timing['particles_before']:,} particles became "
               f"{timing['particles_after']:,} in {timing['seconds']:.2f} s. "
               "The table has the moments ∫ v_xⁿ f_d dv.")
    report.table("resampling", [
        {"n": int(order), **{name: float(moments[name][i]) for name in ("exact", "before", "after")}}
        for i, order in enumerate(moments["order"])])
    report.figure("resampling", resampling_figure(Columns(folder / "energy.csv"), moments))
