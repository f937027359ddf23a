"""run.method = auto, the changes of method, markers beyond one dimension, and the order in the step."""
import re

import numpy as np
import pytest
from interruption import checkpoints
from pytest import approx
from support import assert_noise, assert_same_bits
from theory import two_stream_growth

from devia.rate import fit_rate

LANDAU = {"collisions.model": "landau"}
BGK = {"collisions.model": "bgk"}
SMALL = {"grid.cells": 16, "particles.per_cell": 500, "output.phase_space": False, "output.interval": 2}
# Each ends with another method than it began with.
CHANGES = {
    "markers to hdp": ("two_stream", {**SMALL, **BGK, "collisions.frequency": 0.5, "time.end": 16}),
    "hdp to pic": ("shock_tube", {"grid.cells": 50, "particles.weight": "auto", "particles.per_cell": 500,
                                  "collisions.frequency": 100, "initial.density": 1, "initial.temperature": 1,
                                  "initial.velocity_x": "8*sin(2*pi*x)", "time.end": 0.1,
                                  "output.interval": 0.02})}


@pytest.mark.parametrize("deck, changes, method", [
    ("strong_damping", {}, "markers"), ("trapping", {**BGK, "collisions.frequency": 0.01}, "markers"),
    ("trapping", {**BGK, "collisions.frequency": 10}, "hdp"),
    ("trapping", {**LANDAU, "collisions.coefficient": 10}, "hdp"),
    ("trapping", {"particles.weight": 1e-4}, "hdp"), ("trapping", {"resampling.basis": "burnett"}, "hdp"),
    ("two_stream", {**LANDAU, "collisions.coefficient": 0.1}, "markers"),
    ("two_stream", {**LANDAU, "collisions.coefficient": 10, "initial.left.velocity_x": 0,
                    "initial.right.velocity_x": 0}, "hdp"),
    ("heat_wave", {}, "harmonics"), ("paper/landau_nonlinear", {"grid.cells": 32}, "hdp")], ids=str)
def test_the_choice_follows_the_plasma(devia, deck, changes, method):
    assert devia(deck, {**changes, "time.end": 0.01, "output.phase_space": False}).summary["method"] == method


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_of_method_conserves_and_keeps_the_bits(devia, name):
    deck, changes = CHANGES[name]
    before, after = name.split(" to ")
    run = devia(deck, {**changes, "checkpoint.interval": changes["output.interval"], "checkpoint.keep": 99},
                ranks=3)
    assert f"The method is {before}" in run.stdout and f"the method changes to {after}" in run.stdout
    history = run.history
    energy = history["kinetic_energy"] + history["field_energy"]
    assert history["mass"] == approx(history["mass"][0], rel=1e-4)
    assert energy == approx(energy[0], rel=2e-3)
    change = np.flatnonzero(history["time"] > float(re.search(r"At t = (\S+) the method", run.stdout)[1])
                            + 1e-5)[0]
    jump = np.diff(history["momentum_x"])[change - 1]
    assert abs(jump) < 1e-3 * np.sqrt(energy[0] * history["mass"][0])
    whole = devia(deck, changes)
    assert_same_bits(whole, run)
    for checkpoint in checkpoints(run)[-2::-3]:
        assert_same_bits(whole, devia(deck, changes, f"--restart={checkpoint}", directory=run.directory))


def test_markers_keep_their_bits_in_a_box_with_walls(devia):
    keys = {**SMALL, **LANDAU, "collisions.coefficient": 0.05, "grid.cells": "8, 4, 3",
            "grid.length": "2*pi, 3, 3",
            "grid.boundary": "reflecting, periodic, reflecting", "time.end": 2, "output.interval": 1,
            "particles.per_cell": 100}
    first = devia("strong_damping", {**keys, "time.end": 1, "checkpoint.interval": 1}, ranks=4)
    rest = devia("strong_damping", keys, "--restart", directory=first.directory, ranks=2)
    assert rest.summary["method"] == "markers"
    assert_same_bits(devia("strong_damping", keys), rest)


def test_oblique_streams_grow_at_the_linear_rate_and_stay_cold_across(devia):
    density, speed = "0.5*(1 + 1e-4*cos((x + y)/sqrt(32)))", 2.5 / np.sqrt(2)
    run = devia("two_stream", {
        "grid.cells": "16, 16", "grid.length": "8*pi*sqrt(2), 8*pi*sqrt(2)", "time.end": 24,
        "output.interval": 12,
        "output.phase_space": False, "particles.per_cell": 2000,
        **{f"initial.{beam}.density": density for beam in ("left", "right")},
        **{f"initial.{beam}.velocity_{a}": u for beam, u in (("left", -speed), ("right", speed))
           for a in "xy"}})
    rate = fit_rate(run.history["time"], run.history["field_energy"], 14, 22)
    assert_noise(rate.growth / two_stream_growth(0.25, 2.5, 0.25) - 1, 0.48, 0.05)
    last = run.snapshots[-1]
    assert (last["temperature"] + last["stress/zz"] / last["density"]).mean() == approx(0.25, rel=0.01)


def test_markers_with_coulomb_collisions_follow_the_judge(devia):
    run = devia("landau_moderate", {"run.method": "markers", "collisions.coefficient": 0.3,
                                    "grid.cells": 32})
    assert_noise(run.errors()["E_x"], 1.8, 0.18)


def test_species_that_auto_does_not_use_are_written_empty(devia):
    run = devia("trapping", {**SMALL, "time.end": 1, "output.particles": True})
    assert "signed and coarse are empty" in run.stderr
    with run.snapshots[-1].iteration() as iteration:
        counts = {name: len(species["weighting"]) for name, species in iteration["particles"].items()}
    assert counts == {"signed": 0, "coarse": 0, "markers": 16 * 500}


@pytest.mark.parametrize("collisions", [{**LANDAU, "collisions.coefficient": 10},
                                        {**BGK, "collisions.frequency": 1}], ids=str)
def test_the_step_is_of_second_order(devia, collisions):
    """The change of E's wave when the step is halved, twice. The second is some ten times its noise."""
    waves = [np.fft.rfft(devia("[initial]\ndensity = 1 + 0.01*sin(x)\n", {
        **collisions, "run.method": "hdp", "grid.cells": 16, "grid.length": "2*pi", "time.end": 4,
        "time.step": step,
        "output.interval": 0.4, "particles.per_cell": 100000}).mesh("E/x"))[:, 1]
             for step in (0.2, 0.1, 0.05)]
    first, second = np.linalg.norm(np.diff(waves, axis=0), axis=1)
    assert np.log2(first / second) > 1.8
