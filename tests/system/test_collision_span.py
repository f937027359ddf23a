"""In 3D, three steps share their collisions."""
import h5py
import pytest
from interruption import checkpoints
from support import assert_noise, assert_same_bits

LINE = """
[grid]
cells = 24
length = 2*pi
[time]
end = 2.5
[initial]
density = 1 + 0.2*sin(x)
[output]
interval = 0.5
[collisions]
"""
LANDAU = LINE + "model = landau\ncoefficient = 10\n"
BGK = LINE + "model = bgk\nfrequency = 2\n"
CUBES = {"grid.cells": "24, 3, 3", "grid.length": "2*pi, pi/4, pi/4"}


def lead(path):
    """Of the collisions over the clock, in steps."""
    with h5py.File(path) as checkpoint:
        clock = checkpoint["clock"].attrs
        return round(float(clock["collision_lead"] / clock["dt"]))


@pytest.mark.parametrize("method, deck, noise", [
    ("hdp", LANDAU, (0.096, 0.02, 2.38, 0.05)), ("hdp", BGK, (0.079, 0.016, 1.6, 0.03)),
    ("pic", LANDAU, (1, 0.26, 20.2, 0.7))],
    ids=["landau", "bgk", "pic"])
def test_a_plane_wave_is_that_of_a_line(devia, method, deck, noise):
    errors = devia(deck, {**CUBES, "run.method": method, "particles.per_cell": 12000}).errors(deck)
    assert_noise(errors["E_x"], *noise[:2], "E")
    assert_noise(errors["stress_xx"], *noise[2:], "stress")


def test_a_shorter_step_brings_no_bias(devia):
    """Momentum that waits on the grid, as noise may, would put 1 % into the temperature."""
    keys = {"grid.cells": "24, 2, 2", "grid.length": "2*pi, pi/6, pi/6", "time.step": 0.008,
            "run.method": "hdp", "particles.per_cell": 20000}
    assert_noise(devia(BGK, keys).errors(BGK)["temperature"], 0.33, 0.05)


@pytest.mark.parametrize("method", ["hdp", "pic"])
def test_ranks_that_cut_across_the_strips_change_no_bit(devia, method):
    keys = {"grid.cells": "45, 11, 3", "grid.length": "2*pi, 1.5, 0.4", "run.method": method,
            "particles.per_cell": 60, "time.end": 0.5}
    assert_same_bits(devia(LANDAU, keys), devia(LANDAU, keys, ranks=6))


@pytest.mark.parametrize("method", ["hdp", "pic"])
def test_a_restart_from_any_of_the_three_has_the_same_bits(devia, method):
    keys = {**CUBES, "run.method": method, "particles.per_cell": 60, "time.end": 1}
    whole = devia(LANDAU, keys)
    saving = {**keys, "checkpoint.interval": 0.01, "checkpoint.keep": 100}
    run = devia(LANDAU, saving, ranks=2)
    assert [lead(path) for path in checkpoints(run)[:3]] == [-1, 1, 0]
    for kept in (6, 5, 4):
        for path in checkpoints(run)[kept:]:
            path.unlink()
        assert_same_bits(whole, devia(LANDAU, saving, "--restart", directory=run.directory))
