"""The judge, from a deck and an output directory to the errors."""
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from devia import judge
from devia.deck import Deck
from devia.errors import InputError
from devia.judge import cli
from devia.judge.problem import Problem
from devia.output import Output

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@pytest.mark.parametrize("cells, along", [((24,), (1, 0, 0)), ((8, 6), (3, 4, 0)), ((4, 5, 6), (1, 2, 2))])
@pytest.mark.parametrize("gain", [1, 1.02])
def test_error_of_free_streaming_is_the_error_put_in(output, cells, along, gain):
    run = Output(output(cells=cells, along=along, gain=gain))
    errors = judge.errors(run.deck, run, along)
    assert list(errors) == judge.QUANTITIES[1:]
    assert errors == approx(dict.fromkeys(errors, gain - 1), abs=2e-4)


def test_splitting_solver_judges_a_run(output):
    run = Output(output(gain=1.02))
    errors = judge.errors(run.deck.updated({"judge.solver": "splitting", "judge.speeds": 128}), run)
    assert errors == approx(dict.fromkeys(judge.QUANTITIES[1:], 0.02), abs=2e-4)


def test_snapshots_before_judge_from_do_not_count(output):
    directory = output()
    shutil.copy(output("wrong", gain=2) / "fields_5.h5", directory)  # at t = 0.5
    run = Output(directory)
    spoilt, clean = (judge.errors(run.deck.updated({"judge.from": t}), run)["density"] for t in (0.5, 1))
    assert spoilt > 0.5 and clean < 2e-4


def test_walls_are_half_of_a_mirrored_box():
    wave = Deck({"grid.length": "2*pi", "initial.density": "1 + 0.2*cos(x)",
                 "initial.velocity_x": "0.1*sin(x)", "judge.degree": "40"})
    half = wave.updated({"grid.length": "pi", "grid.boundary": "reflecting"})
    whole, walled = (judge.exact_averages(deck, np.array([1.0]), [8], np.array([np.pi / 8]))
                     for deck in (wave, half))
    assert max(judge.relative_error(walled[name], whole[name]) for name in whole) < 1e-9


def test_coarse_resolution_has_the_error_that_the_docs_state():
    deck, times = Deck.read(EXAMPLES / "landau_linear.ini"), np.arange(21) / 4
    fine, coarse = (judge.exact_averages(deck.updated(degree), times, [64], np.array([np.pi / 16]))
                    for degree in ({}, {"judge.degree": 14}))
    assert 0 < judge.relative_error(coarse["E_x"], fine["E_x"]) < 0.001
    assert max(judge.relative_error(coarse[name], fine[name]) for name in fine) < 0.003


def test_cache_serves_the_same_problem_only_and_survives_damage(output, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    solved, solve = [], Problem.solve
    monkeypatch.setattr(Problem, "solve", lambda *arguments: solved.append(1) or solve(*arguments))
    run = Output(output())
    first = judge.errors(run.deck, run)
    assert judge.errors(run.deck.updated({"run.seed": 2}), run) == first and len(solved) == 1
    (stored,) = (tmp_path / "cache").rglob("*.npz")
    stored.write_bytes(stored.read_bytes()[:100])
    assert judge.errors(run.deck, run) == first and len(solved) == 2
    assert judge.errors(run.deck.updated({"field.strength": 1}), run)["E_x"] == approx(1)


@pytest.mark.parametrize("key, value, cause", [
    ("initial.temperature", "3", "between 0 and 2"), ("initial.velocity_y", "1", "axisymmetric"),
    ("initial.density", "1 + sin(y)", "initial.density"), ("time.end", "3", "not at time.end"),
    ("judge.degree", "2.5", "judge.degree"), ("judge.solver", "exact", "one of spectral"),
    ("judge.speed", "64", "unknown key"), ("judge.from", "2.5", "after the last snapshot")])
def test_what_it_cannot_judge_is_refused(output, key, value, cause):
    with pytest.raises(InputError, match=cause):
        cli.main([str(output()), f"--{key}={value}"])


def test_command_prints_percent_and_writes_a_table(output, tmp_path, capsys):
    run = output(gain=1.05)
    cli.main([str(run)])
    assert capsys.readouterr().out.splitlines()[0].split() == ["density", "5.000", "%"]
    cli.main([str(run / "deck.ini"), "--table", str(tmp_path / "exact.csv")])
    table = np.genfromtxt(tmp_path / "exact.csv", delimiter=",", names=True)
    expected = 1e-6 * np.sinc(1 / 12) * table["time"] * np.exp(-table["time"] ** 2 / 2) * np.sin(table["x"])
    assert len(table) == 5 * 24 and table["velocity_x"] == approx(expected, abs=1e-11)
