"""The tools on the program's own output. The studies run at sizes that test their parts, not the physics."""
import csv
import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx
from support import DEVIA, MPIEXEC, ROOT, environment

from devia import judge
from devia.deck import options
from devia.output import Output
from devia.plot.heat import heat
from devia.rate import fit_mode
from devia.study import paper, transport
from devia.study.paper.plan import CASES, QUICK
from devia.study.report import Report
from devia.study.runner import Runner

TINY = dataclasses.replace(
    QUICK, cells=16, end=0.5, damping_weights=dict.fromkeys(CASES, 1e-4), damping_pic_weight=1e-3,
    norm_cells=8, weights={"hdp": (1e-4, 6e-6, 4e-7), "pic": (1e-3, 6e-5, 4e-6)},
    cost_counts={"hdp": (500,), "pic": (500,)}, cost_reference=8000, order_particles=100_000,
    resampled=200_000)


def tool(name, *arguments, cwd):
    result = subprocess.run([sys.executable, ROOT / "python/bin" / name, *map(str, arguments)], cwd=cwd,
                            env=environment(DEVIA=str(DEVIA)), capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def figures(folder):
    return {path.stem for path in folder.glob("*.png")}


@pytest.fixture
def part(tmp_path, monkeypatch):
    """Runs one part of the paper's study, and gives its table."""
    for name, value in environment().items():
        monkeypatch.setenv(name, value)

    def run(name):
        paper.PARTS[name](TINY, Runner(DEVIA, tmp_path / "runs"), Report(tmp_path))
        return table(tmp_path / f"{name}.csv")

    return run


def test_plot_and_judge_read_the_programs_output(devia, tmp_path):
    small = {"grid.cells": 32, "time.end": 0.5, "output.phase_space": True, "particles.weight": 1e-4}
    runs = [devia("bgk_nonlinear", {**small, "run.method": method}) for method in ("hdp", "pic")]
    tool("devia-plot", *(run.directory for run in runs), cwd=tmp_path)
    assert figures(runs[0].directory / "plots") == {
        "field_energy", "particles", "conservation", "phases", "profiles", "maps_run1", "maps_run2",
        "phase_space_run1", "phase_space_run2"}
    name, percent, _ = tool("devia-judge", runs[0].directory, cwd=tmp_path).split("\n")[0].split()
    assert (name, float(percent)) == ("E_x", approx(100 * runs[0].errors()["E_x"], abs=1e-3))


def test_efficiency_study(tmp_path):
    tool("devia-study", "efficiency", "--alpha", 0.01, "--seeds", 1, "--budget", 1e-3, "--time.end=1",
         "--grid.cells=32", cwd=tmp_path)
    folder = tmp_path / "study_efficiency"
    first = table(folder / "efficiency.csv")[0]
    run = Output(folder / "runs/hdp_alpha0.01_250_seed1")
    assert float(first["error_percent"]) == approx(100 * judge.errors(run.deck, run)["E_x"])
    hdp, pic = table(folder / "time_to_target.csv")
    assert pic["basis"] == "scaled by error²" and float(pic["per_cell"]) > 100 * float(hdp["per_cell"])
    assert figures(folder) == {"efficiency", "time_to_target"}


def test_scaling_study(tmp_path):
    tool("devia-study", "scaling", "--quick", "--ranks", "1,2", "--case", "quarter", "--launcher", MPIEXEC,
         cwd=tmp_path)
    rows = table(tmp_path / "study_scaling/scaling.csv")
    assert [(row["kind"], row["ranks"], row["cells"]) for row in rows] == [
        ("strong", "1", "256"), ("strong", "2", "256"), ("weak", "1", "256"), ("weak", "2", "512")]
    assert rows[0]["particle_steps"] == rows[1]["particle_steps"]
    assert Output(tmp_path / "study_scaling/runs/quarter_size2_ranks2_try1").summary["ranks"] == 2
    assert figures(tmp_path / "study_scaling") == {"scaling", "scaling_phases"}


def test_paper_damping(part, tmp_path, monkeypatch):
    monkeypatch.setattr(paper.damping, "CASES", {"bgk_linear": CASES["bgk_linear"]})
    hdp, pic = part("damping")
    assert float(hdp["E_x_percent"]) < float(pic["E_x_percent"])
    assert figures(tmp_path) == {"bgk_linear", "bgk_linear_phase_space"}


def test_paper_order_in_the_weight_is_one_half(part):
    # Each L1 error is a sum over some 400 bins, and so is good to 5 %; the weights are 16 apart.
    orders = {row["method"]: float(row["order"]) for row in part("weight")}
    assert orders == approx({"hdp": 0.5, "pic": 0.5}, abs=0.1)


def test_paper_order_in_the_cell_size_is_at_least_two(part, tmp_path, monkeypatch):
    grid = paper.convergence.LADDERS[1]
    shorter = dataclasses.replace(grid, rungs=dict(list(grid.rungs.items())[:3]))
    monkeypatch.setattr(paper.convergence, "LADDERS", [shorter])
    monkeypatch.setattr(paper.convergence, "MODELS", {"BGK": 1.0})
    assert float(part("order")[0]["order"]) > 2 and figures(tmp_path) == {"order"}


def test_paper_cost_of_hdp_falls_with_the_amplitude(part, monkeypatch):
    monkeypatch.setattr(paper.norm, "COST_ALPHAS", (0.1, 0.001))
    errors = [float(row["l1_error"]) for row in part("cost")]
    assert errors[0] / errors[2] == approx(100, rel=0.4) and errors[1] / errors[3] == approx(1, rel=0.2)


def test_paper_resampling(part, tmp_path):
    second = part("resampling")[1]
    assert (second["n"], float(second["after"])) == ("2", approx(1, abs=0.1))
    assert figures(tmp_path) == {"resampling"}


def test_transport_study(tmp_path, monkeypatch):
    tool("devia-study", "transport", "--only", "charge", "path", "hall", "--grid.cells=16", cwd=tmp_path)
    folder = tmp_path / "study_transport"
    assert figures(folder) == {"charge", "path", "hall"}
    assert all(abs(float(row["difference_percent"])) < 0.5 for row in table(folder / "charge.csv"))
    assert all(0.5 < float(row["over_local"]) / float(row["published"]) < 2.2
               for row in table(folder / "path.csv"))
    assert all(float(row["across"]) == approx(float(row["published_across"]), rel=0.02)
               for row in table(folder / "hall.csv"))

    (tmp_path / "$peer.csv").write_text("cpu_seconds,error_percent\n24,0.9\n")
    monkeypatch.setattr(transport, "LADDERS", {"harmonics": [{"grid.cells": 32}]})
    monkeypatch.setattr(transport, "last_error", lambda deck, run, error=transport.last_error: error(
        deck.updated({"judge.points": 64, "judge.degree": 3, "judge.speeds": 20}), run))
    transport.cost(Runner(DEVIA, tmp_path / "runs"), Report(tmp_path),
                   transport.read_peer(tmp_path / "$peer.csv"), 1)
    ours, theirs = table(tmp_path / "ramp.csv")
    assert float(ours["error_percent"]) < 2 and (theirs["method"], theirs["cpu_seconds"]) == ("$peer", "24.0")


@pytest.mark.parametrize("deck, changes, resolution", [
    ("bgk_linear", {"particles.weight": "auto", "particles.per_cell": 500, "grid.cells": 32}, {}),
    ("magnetised_sheet", {"grid.cells": 16}, {"points": 32, "degree": 9, "speeds": 32})], ids=str)
def test_converge_finds_the_true_error(tmp_path, deck, changes, resolution):
    tool("devia-study", "converge", ROOT / "examples" / f"{deck}.ini", *options(changes), cwd=tmp_path)
    folder = tmp_path / "study_converge"
    run = Output(folder / "runs" / "given_1")
    true = judge.errors(run.deck.updated({f"judge.{key}": n for key, n in resolution.items()}), run)
    estimates = {row["field"]: float(row["error_percent"]) / 100 for row in table(folder / "errors.csv")}
    for name in "E_x", "temperature", "heat_flux_x":
        assert true[name] / 2 < estimates[name] < 3 * true[name], name
    assert figures(folder) == {"values"} and table(folder / "values.csv")


def test_published_study_compares_with_the_data_it_is_given(devia, tmp_path):
    """The data here is Devia's own, with the flux a quarter larger."""
    last = devia("heat_ramp").snapshots[-1]
    (tmp_path / "data" / "ramp").mkdir(parents=True)
    for name, values in {"flux": 1.25e-4 * last["heat_flux/x"],
                         "temperature": last["temperature"] / 1e3}.items():
        np.savetxt(tmp_path / "data" / "ramp" / f"{name}_calder_20ps.txt",
                   np.transpose([last.centres() * 1e6, values]))
    tool("devia-study", "published", "data", cwd=tmp_path)
    assert float(table(tmp_path / "study_published" / "ramp.csv")[0]["difference_percent"]) == approx(20)


def test_the_fit_of_a_fluids_wave_does_not_depend_on_the_window(devia, tmp_path):
    run = devia("[initial]\ndensity = 1 + 0.001*cos(0.5*x)\n", {
        "grid.cells": 32, "grid.length": "4*pi", "time.end": 15, "collisions.model": "landau",
        "collisions.coefficient": 100})
    rates = [fit_mode(run.history["time"], run.history["field_energy"], *window)
             for window in [(3, 15), (2, 15), (2, 12)]]
    assert [rate.growth for rate in rates] == approx(3 * [-0.021], abs=0.002)
    assert all(0 < rate.growth_error < 0.003 for rate in rates)


def test_a_folder_that_looks_like_an_option_and_the_figure_of_heat(devia, tmp_path):
    devia("heat_wave", {"grid.cells": 16}, directory="-lead")
    assert tool("devia-plot", "heat", "--", "-lead", cwd=tmp_path).split() == ["-lead/plots/heat.png"]
    assert "heat_flux_x" in tool("devia-judge", "--judge.points=4", "--", "-lead", cwd=tmp_path)
    run = Output(tmp_path / "-lead")
    flux, local, limit = heat({"run": run}, 6, 0).axes[0].lines
    last = run.snapshots[-1]
    assert np.array_equal(flux.get_ydata(), last["heat_flux/x"]) and np.array_equal(local.get_ydata(),
                                                                                    last["heat_flux_local/x"])
    assert abs(limit.get_ydata()) == approx(0.1, rel=0.01)
