"""Noise does not grow in a calm plasma, and a run knows how much of it there is."""
import numpy as np
import pytest
from support import HDP_SECTION, shifted_seed

CALM = HDP_SECTION + """
[grid]
cells = 32
length = 4*pi
[time]
end = 400
[initial]
density = 1 + 0.01*cos(x/2)
[collisions]
model = landau
coefficient = 0
"""


@pytest.mark.parametrize("cells, coefficient, count", [
    ("32", 0, 100), ("32", 0.1, 100), ("32", 1, 500), ("32", 10, 100), ("12, 8", 0, 100),
    ("12, 4, 4", 1, 100)])
def test_a_damped_wave_leaves_less_noise_than_it_was(devia, cells, coefficient, count):
    run = devia(CALM, {"grid.cells": cells, "grid.length": ",".join((cells.count(",") + 1) * ["4*pi"]),
                       "collisions.coefficient": coefficient, "particles.per_cell": count})
    first, last = (run.snapshots[n]["density"].std() for n in (0, -1))
    assert last < 0.5 * first


@pytest.mark.parametrize("deck, changes", [
    ("landau_linear", {"particles.weight": "auto", "particles.per_cell": 500}),
    ("bgk_near_fluid", {}),
    ("landau_nonlinear", {"run.method": "pic", "particles.weight": "auto", "particles.per_cell": 1000}),
    ("trapping", {"particles.per_cell": 1000, "output.phase_space": False}),
    ("heat_wave", {"run.method": "hdp"})], ids=str)
def test_the_estimate_is_the_scatter_between_seeds(devia, deck, changes):
    runs = [devia(deck, {**changes, "run.seed": shifted_seed(seed)}) for seed in range(4)]
    for name in "E", "heat_flux":
        values = np.array([run.mesh(f"{name}/x") for run in runs])
        scatter = np.sqrt(values.var(axis=0, ddof=1).mean()) / values.mean(axis=0).std()
        estimate = np.mean([run.summary["noise"][name] for run in runs])
        assert 1 / 3 < estimate / scatter < 3, name


def test_loud_noise_gets_a_warning_that_names_the_key(devia):
    loud = devia("landau_linear",
                 {"run.method": "pic", "particles.weight": "auto", "particles.per_cell": 500})
    assert "noise is about" in loud.stderr and "Raise particles.per_cell" in loud.stderr
    assert devia("landau_linear").stderr == ""
