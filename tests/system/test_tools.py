"""The tools on the program's own output. The studies run at sizes that test their parts, not the physics."""
import csv
import dataclasses
import subprocess
import sys

import pytest
from pytest import approx
from support import DEVIA, MPIEXEC, ROOT, environment

from devia import judge
from devia.output import Output
from devia.study import paper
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
