"""A field from outside: the response that it drives, and its place in the energy budget."""
import numpy as np
import pytest
from support import assert_same_bits

DRIVEN = """
[run]
method = hdp
[grid]
cells = 32
length = 2*pi
[time]
end = 10
[field]
applied_x = 0.01*sin(x)*sin(1.5*t)
[collisions]
model = bgk
frequency = 1
[particles]
per_cell = 8000
[output]
interval = 0.5
"""


def unaccounted(run):
    """The change of energy that the applied field's work leaves unexplained, over that work."""
    history = run.history
    energy = history["kinetic_energy"] + history["field_energy"]
    return np.ptp(energy - history["supplied_energy"]) / history["supplied_energy"].max()


def test_a_driven_wave_follows_the_judge_and_keeps_its_budget(devia):
    """The noise is 0.4 %."""
    run = devia(DRIVEN)
    assert run.errors()["E_x"] < 0.015
    assert unaccounted(run) < 1e-10


def test_pic_follows_a_strong_drive(devia):
    """The noise is 1 %."""
    run = devia(DRIVEN, {"run.method": "pic", "field.applied_x": "0.3*sin(x)*sin(1.5*t)",
                         "particles.per_cell": 30000})
    assert run.errors()["E_x"] < 0.03
    assert unaccounted(run) < 0.02


@pytest.mark.parametrize("method", ["hdp", "pic"])
def test_a_uniform_field_accelerates_all_of_f_along_each_axis(devia, method):
    """The step must resolve a field that is far quicker than the plasma."""
    run = devia(DRIVEN, {"run.method": method, "grid.cells": 4, "time.end": 1, "field.applied_x": 0.5,
                         "field.applied_y": "40*cos(40*t)", "field.applied_z": "-2*t",
                         "collisions.frequency": 0, "initial.temperature_y": 2})
    for axis, speed in zip("xyz", (-0.5, -np.sin(40), 1)):
        assert run.mesh(f"velocity/{axis}")[-1].mean() == pytest.approx(speed, rel=0.003)
    assert run.mesh("stress/yy")[-1].mean() == pytest.approx(2 / 3, rel=0.02)
    assert abs(run.mesh("heat_flux/y")[-1].mean()) < 0.15  # particles left behind would give 0.5


def test_a_late_sudden_drive_finds_room_for_its_particles(devia):
    run = devia(DRIVEN, {"field.applied_x": "t > 8 ? 0.01*sin(x) : 0"})
    assert (run.history["positive"] + run.history["negative"]).max() < 5 * 32 * 8000
    assert abs(run.mesh("E/x")[-1]).max() > 0.003


def test_ranks_and_a_restart_change_no_bit(devia):
    small = {"particles.per_cell": 300, "time.end": 4, "checkpoint.interval": 2}
    first = devia(DRIVEN, small, ranks=2)
    again = devia(DRIVEN, small, f"--restart={min((first.directory / 'checkpoints').iterdir())}",
                  directory=first.directory)
    assert_same_bits(devia(DRIVEN, small), again)


@pytest.mark.parametrize("key, value, cause", [
    ("field.applied_y", "sqrt(3 - t)", "must be finite"), ("field.applied_x", "y", "unknown variable"),
    ("initial.density", "1 + t", "unknown variable")])
def test_a_bad_formula_is_refused_by_name(devia, key, value, cause):
    run = devia(DRIVEN, {key: value}, status=2)
    assert key in run.stderr and cause in run.stderr and not run.directory.exists()
