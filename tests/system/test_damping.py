"""Waves against the judge.

A `noise` is the mean and the standard deviation of an error over seeds, in per cent.
"""
import numpy as np
import pytest
from support import HDP, HDP_SECTION, assert_noise

from devia.rate import fit_rate

AUTO = {"particles.weight": "auto"}

WAVE = HDP_SECTION + """
[grid]
cells = 32
length = 2*pi
[time]
end = 5
[initial]
density = 1 + 0.01*cos(x)
[collisions]
model = landau
coefficient = 10
[particles]
per_cell = 8000
[output]
interval = 0.25
"""


@pytest.mark.parametrize("changes, noise", [
    ({"initial.density": "1 + 1e-7*cos(x)"}, (0.49, 0.16)),
    ({"initial.density": "3*(1 + 0.01*cos(x))", "collisions.coefficient": 2}, (0.62, 0.15)),
    ({"initial.velocity_x": 1, "initial.temperature": 0.7, "collisions.coefficient": 3}, (0.56, 0.14)),
    ({"initial.temperature": "1.4 + 0.02*sin(x)", "field.strength": 4}, (0.81, 0.19)),
    ({"collisions.coefficient": 0.3}, (0.74, 0.18)),
    ({"collisions.coefficient": 1}, (0.87, 0.21)),
    ({"collisions.coefficient": 100, "time.end": 2.5}, (0.047, 0.011)),
    ({"collisions.model": "none"}, (0.6, 0.14)),
    ({"grid.boundary": "reflecting", "grid.length": "pi", "grid.cells": 16, "particles.per_cell": 16000},
     (0.34, 0.09)),
], ids=str)
def test_other_plasmas(devia, changes, noise):
    assert_noise(devia(WAVE, changes).errors()["E_x"], *noise)


@pytest.mark.parametrize("along, cells, per_cell, noise", [
    ((1, 2, 0), "16, 12", 1500, (0.98, 0.11)), ((1, 1, 1), "12, 12, 12", 800, (0.86, 0.086))])
def test_an_oblique_wave(devia, along, cells, per_cell, noise):
    n = np.array(along)[np.nonzero(along)] / np.linalg.norm(along)
    phase = " + ".join(f"{component:.17g}*{axis}" for component, axis in zip(n, "xyz"))
    run = devia(WAVE, {"grid.cells": cells, "grid.length": ", ".join(f"2*pi/{c:.17g}" for c in n),
                       "initial.density": f"1 + 0.01*cos({phase})", "particles.per_cell": per_cell})
    assert_noise(run.errors(WAVE, along)["E_x"], *noise)


@pytest.mark.parametrize("axis", range(3))
def test_walls_along_each_axis(devia, axis):
    def listed(own, others):
        return ", ".join(own if a == axis else others for a in range(3))

    run = devia(WAVE, {"grid.cells": listed("16", "2"), "grid.length": listed("pi", "2"),
                       "grid.boundary": listed("reflecting", "periodic"), "particles.per_cell": 4000,
                       "initial.density": f"1 + 0.01*cos({'xyz'[axis]})"})
    assert_noise(run.errors(WAVE, np.eye(3)[axis])["E_x"], 0.42, 0.1)


def test_more_particles_alone_remove_the_error(devia):
    run = devia("landau_nonlinear", {**HDP, **AUTO, "particles.per_cell": 60000})
    assert_noise(run.errors()["E_x"], 0.19, 0.026)


@pytest.mark.parametrize("kernel, step, noise", [
    ("fixed-angle", 0.025, (0.68, 0.16)), ("nanbu", 0.006, (1.74, 0.21))])
def test_binary_kernels_with_coarse_particles(devia, kernel, step, noise):
    """Their bias goes as a power of the step."""
    run = devia(WAVE, {"collisions.kernel": kernel, "time.step": step, "particles.per_cell": 6000,
                       "particles.coarse_ratio": 1})
    assert_noise(run.errors()["E_x"], *noise)


@pytest.mark.parametrize("ratio, weight", [(1, "auto"), (0.3, 2e-7)])
def test_a_step_starts_with_enough_coarse_particles(devia, ratio, weight):
    """The ratio holds for the signed particles that a step starts with, and not for those that it adds.

    The history counts at a step's end. So a row's coarse particles answer to the signed ones of the row
    before, unless the step began by resampling those. A cell rounds its coarse count by less than 1.
    """
    history = devia(WAVE, {"collisions.kernel": "fixed-angle", "time.step": 0.025, "particles.per_cell": 2000,
                           "particles.coarse_ratio": ratio, "particles.weight": weight}).history
    signed_mass = (history["positive"] + history["negative"]) * history["weight"]
    needed = ratio * signed_mass[:-1] / history["weight"][1:]
    kept = history["resampled_cells"][1:] == 0
    assert kept.mean() > 0.8
    assert (history["coarse"][1:] + 32 > needed)[kept].all()
    assert np.median(history["coarse"][1:][kept] / np.maximum(needed[kept], 1)) < 3


def test_the_papers_kernel_resampling_and_ratio(devia):
    run = devia("landau_moderate", {"collisions.kernel": "takizuka-abe", "resampling.basis": "fourier",
                                    "particles.coarse_ratio": 1, "time.step": 0.005, "grid.cells": 32, **HDP})
    assert_noise(run.errors()["E_x"], 1.76, 0.21)


@pytest.mark.parametrize("method, scheme, noise", [
    ("hdp", "explicit", (0.74, 0.18)), ("hdp", "implicit", (0.7, 0.17)), ("pic", "explicit", (1.29, 0.23)),
    ("pic", "implicit", (1.34, 0.24)), ("pic", "exponential", (1.37, 0.25))])
def test_bgk_schemes(devia, method, scheme, noise):
    changes = {"run.method": method, "collisions.bgk_scheme": scheme, "time.step": 0.03, **AUTO,
               "particles.per_cell": 20000 if method == "pic" else 2000}
    assert_noise(devia("bgk_nonlinear", changes).errors()["E_x"], *noise)


def test_pic_with_enough_particles(devia):
    run = devia("landau_nonlinear", {"run.method": "pic", "particles.weight": 4e-6})
    assert_noise(run.errors()["E_x"], 1.06, 0.19)


def test_landaus_root_without_collisions(devia):
    run = devia(WAVE, {"collisions.model": "none", "grid.length": "4*pi", "time.end": 18,
                       "initial.density": "1 + 0.002*cos(x/2)", "particles.per_cell": 200000})
    rate = fit_rate(run.history["time"], run.history["field_energy"], 4, 17)
    assert_noise(rate.growth / -0.1534 - 1, -0.19, 0.44, "rate")
    assert_noise(rate.frequency / 1.4157 - 1, 0.039, 0.03, "frequency")
