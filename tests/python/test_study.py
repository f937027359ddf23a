"""The arithmetic of the studies, their reports, and how they start runs."""
import json
import os
import shlex
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from pytest import approx

from devia import judge
from devia.deck import Deck
from devia.errors import InputError, ToolError
from devia.study import cli, scaling
from devia.study.cost import Point, time_to
from devia.study.paper.orders import bias_and_noise
from devia.study.paper.plan import CASES, FULL
from devia.study.problems import wave
from devia.study.report import markdown
from devia.study.runner import Job, Runner
from devia.study.smilei import read_smilei

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.mark.parametrize("counts, basis", [([100, 1600], "interpolated"), ([10, 40], "scaled by error²")])
def test_time_to_an_error_that_falls_as_the_root_of_the_count(counts, basis):
    estimate = time_to(0.01, [Point(n, 0.3 / np.sqrt(n), 0.5 + n / 1000) for n in counts])
    assert (estimate.per_cell, estimate.seconds) == approx((900, 1.4)) and estimate.basis == basis


def test_time_to_an_error_ignores_a_lucky_run_and_never_undercuts_the_smallest():
    points = [Point(100, 0.009, 1), Point(200, 0.02, 2), Point(400, 0.005, 4)]
    assert time_to(0.01, points).seconds == approx(2 * np.sqrt(2))
    assert (time_to(0.1, points).seconds, time_to(0.1, points).basis) == (1, "upper bound")


def test_noise_is_taken_off_a_bias():
    random = np.random.default_rng(1)
    shared = random.normal(0, 1, 100_000)
    bias, noise = bias_and_noise([shared + random.normal(0, 2, len(shared)) for _ in range(2)])
    assert (bias, noise) == approx((np.linalg.norm(shared), np.sqrt(2 * len(shared))), rel=0.02)


def test_efficiency_by_phase():
    runs = {2: SimpleNamespace(phases={"setup": 9, "push": 6, "field": 2}),
            8: SimpleNamespace(phases={"setup": 9, "push": 1.5, "field": 2, "balance": 0.5})}
    assert scaling.efficiency("strong", runs, 8) == approx(0.5)
    assert scaling.efficiency("weak", runs, 8, "field") == approx(1)
    rows = {row["phase"]: (row["efficiency_percent"], row["lost_percent"])
            for row in scaling.phase_rows("strong", "uniform", runs, 8)}
    assert rows == {"push": (100, 0), "field": (25, 37.5), "balance": (None, 12.5)}


@pytest.mark.parametrize("copies", [1, 2, 6, 7])
def test_weak_scaling_keeps_the_cells_and_the_disturbed_quarter(copies):
    deck = scaling.Scaling([1], 32, 10, 1, 1).deck("quarter", copies)
    cells, lengths = np.array(deck.numbers("grid.cells")), np.array(deck.numbers("grid.length"))
    assert cells.prod() == 32 * 32 * copies and lengths / cells == approx(np.pi / 4)
    x, y = np.meshgrid(*((np.arange(n) + 0.5) * np.pi / 4 for n in cells))
    assert np.mean(deck.profile("initial.density", x=x, y=y) != 1) == 0.25


@pytest.mark.parametrize("name", CASES)
def test_full_study_runs_the_papers_decks(name):
    deck = FULL.deck(CASES[name].alpha, CASES[name].bgk)
    example = Deck.read(EXAMPLES / "paper" / f"{name}.ini")
    assert example.number("particles.weight") == FULL.damping_weights[name]
    assert example.choice("run.method") == "hdp"
    weighed = deck.updated({"particles.weight": example.text("particles.weight")})
    assert weighed == example.updated({"run.method": "hdp"})


def test_table_keeps_text_as_text():
    assert markdown([{"name": "a|*b*\nc", "error_percent": 12345.6, "ratio": None}]).splitlines() == [
        "| name | error (%) | ratio |", "| --- | --: | --: |", r"| a\|\*b\* c | 12,300 |  |"]


def test_smilei_run_is_scaled_shifted_and_timed(tmp_path):
    times = np.arange(21) / 4
    cosine = wave(0.01).updated({"initial.density": "1 + 0.01*cos(x)", "judge.degree": 14})
    field = 1.03 * 0.05 * judge.exact_averages(cosine, times, [64], np.array([np.pi / 16]))["E_x"]
    with h5py.File(tmp_path / "Fields0.h5", "w") as file:
        for i, time in enumerate(times):
            file[f"data/{28 * i:010d}/Ex"] = np.r_[field[i, -1], field[i]]
            file[f"data/{28 * i:010d}"].attrs["time"] = time
    with pytest.raises(InputError, match="time -p"):
        read_smilei(tmp_path, [0.01])
    (tmp_path / "time.txt").write_text("a warning\nreal 20.00\nuser 14,50\nsys 0.50\n")
    run = read_smilei(tmp_path, [0.1, 0.01])
    assert (run.alpha, run.seconds, run.steps) == (0.01, 15, 560) and run.error == approx(0.03, abs=1e-3)
    with pytest.raises(InputError, match="not in --alpha"):
        read_smilei(tmp_path, [0.4])


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def stand_in(tmp_path):
    """A program that notes its call and leaves a finished run's summary."""
    summary = shlex.quote(json.dumps({"status": "finished", "ranks": 1, "wall_seconds": 1}))
    return script(tmp_path / "my devia; $x",
                  f'echo "$1" >> calls; mkdir -p "${{1%.ini}}"; echo {summary} > "${{1%.ini}}/summary.json"')


def test_restart_repeats_only_runs_whose_deck_changed(tmp_path, stand_in):
    for overrides in {}, {"pic.time.step": "0.1"}:
        runner = Runner(stand_in, tmp_path / "runs", overrides, reuse=True)
        for method in "hdp", "pic":
            runner(method, wave(0.1).updated({"run.method": method}))
    assert (tmp_path / "runs/calls").read_text().split() == ["hdp.ini", "pic.ini", "pic.ini"]
    assert Deck.read(tmp_path / "runs/pic.ini").number("time.step") == 0.1


def test_sbatch_gets_the_options_and_a_quoted_command(tmp_path, stand_in, monkeypatch):
    script(tmp_path / "sbatch", 'for word; do echo "$word" >> words; done; sh -c "${word#--wrap=}"')
    launcher = script(tmp_path / "launch", 'echo "$1 $2" > ranks; shift 2; "$@"')
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    runner = Runner(stand_in, tmp_path / "runs", launcher=[str(launcher)], sbatch=["--comment=a b"])
    with pytest.raises(ToolError, match=r"ran on 1 rank\(s\), not 3"):  # as the stand-in says of itself
        runner.run_all([Job("job", wave(0.1), 3)])
    assert (tmp_path / "runs/ranks").read_text() == "-n 3\n"
    assert {"--wait", "--comment=a b", "--ntasks=3"} < set((tmp_path / "runs/words").read_text().splitlines())


def test_failed_run_shows_its_log(tmp_path):
    runner = Runner(script(tmp_path / "devia", "echo out of memory; exit 1"), tmp_path / "runs")
    with pytest.raises(ToolError, match="(?s)exit 1 .*out of memory"):
        runner("job", wave(0.1))


@pytest.mark.parametrize("arguments, cause", [
    (["efficiency"], "is not empty"), (["efficiency", "--pic.run.seed=2"], "sets this key itself"),
    (["scaling", "--cells", "20"], "multiple of 16"), (["paper", "--devia", "nowhere"], "no program")])
def test_bad_request_leaves_the_folder_as_it_is(tmp_path, stand_in, monkeypatch, arguments, cause):
    monkeypatch.setenv("DEVIA", str(stand_in))
    with pytest.raises(InputError, match=cause):
        cli.main([*arguments, "--output", str(tmp_path)])
    assert list(tmp_path.iterdir()) == [stand_in]
