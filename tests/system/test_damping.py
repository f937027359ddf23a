"""Waves against the judge. A limit is the accuracy that the docs state; the noise is about half of it."""
import numpy as np
import pytest

from devia.rate import fit_rate

LIMITS = {"E_x": 0.02, "density": 0.03, "temperature": 0.05, "stress_xx": 0.08, "heat_flux_x": 0.12}
DECKS = ["landau_linear", "landau_moderate", "landau_nonlinear",
         "bgk_linear", "bgk_nonlinear", "bgk_near_fluid"]
AUTO = {"particles.weight": "auto"}

WAVE = """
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


@pytest.mark.parametrize("deck", DECKS)
def test_the_six_decks(devia, deck):
    run = devia(deck)
    errors = run.errors()
    for quantity, limit in {**LIMITS, "E_x": 0.01 if deck.startswith("bgk") else 0.02}.items():
        assert errors[quantity] < limit, quantity
    history = run.history
    assert np.ptp(history["mass"]) < 1e-13 * history["mass"][0]
    assert np.ptp(history["kinetic_energy"] + history["field_energy"]) < 1e-13 * history["kinetic_energy"][0]


@pytest.mark.parametrize("changes", [
    {"initial.density": "1 + 1e-7*cos(x)"},
    {"initial.density": "3*(1 + 0.01*cos(x))", "collisions.coefficient": 2},
    {"initial.velocity_x": 1, "initial.temperature": 0.7, "collisions.coefficient": 3},
    {"initial.temperature": "1.4 + 0.02*sin(x)", "field.strength": 4},
    {"collisions.coefficient": 0.3},
    {"collisions.coefficient": 1},
    {"collisions.coefficient": 100, "time.end": 2.5},
    {"collisions.model": "none"},
    {"grid.boundary": "reflecting", "grid.length": "pi", "grid.cells": 16, "particles.per_cell": 16000},
], ids=lambda changes: ",".join(changes))
def test_other_plasmas(devia, changes):
    assert devia(WAVE, changes).errors()["E_x"] < 0.03


@pytest.mark.parametrize("along, cells, per_cell", [
    ((1, 2, 0), "16, 12", 1500), ((1, 1, 1), "12, 12, 12", 800)])
def test_an_oblique_wave(devia, along, cells, per_cell):
    n = np.array(along)[np.nonzero(along)] / np.linalg.norm(along)
    phase = " + ".join(f"{component:.17g}*{axis}" for component, axis in zip(n, "xyz"))
    run = devia(WAVE, {"grid.cells": cells, "grid.length": ", ".join(f"2*pi/{c:.17g}" for c in n),
                       "initial.density": f"1 + 0.01*cos({phase})", "particles.per_cell": per_cell})
    assert run.errors(WAVE, along)["E_x"] < 0.03


@pytest.mark.parametrize("axis", range(3))
def test_walls_along_each_axis(devia, axis):
    def listed(own, others):
        return ", ".join(own if a == axis else others for a in range(3))

    run = devia(WAVE, {"grid.cells": listed("16", "2"), "grid.length": listed("pi", "2"),
                       "grid.boundary": listed("reflecting", "periodic"), "particles.per_cell": 4000,
                       "initial.density": f"1 + 0.01*cos({'xyz'[axis]})"})
    assert run.errors(WAVE, np.eye(3)[axis])["E_x"] < 0.03


def test_more_particles_alone_remove_the_error(devia):
    """The noise is 0.15 %."""
    assert devia("landau_nonlinear", {**AUTO, "particles.per_cell": 60000}).errors()["E_x"] < 0.003


@pytest.mark.parametrize("kernel, step", [("fixed-angle", 0.025), ("nanbu", 0.006)])
def test_binary_kernels_with_coarse_particles(devia, kernel, step):
    """Their bias goes as a power of the step."""
    run = devia(WAVE, {"collisions.kernel": kernel, "time.step": step, "particles.per_cell": 6000,
                       "particles.coarse_ratio": 1})
    assert run.errors()["E_x"] < 0.03
    assert (run.history["coarse"] >= run.history["positive"] + run.history["negative"])[20:].all()


def test_the_papers_kernel_resampling_and_ratio(devia):
    run = devia("landau_moderate", {"collisions.kernel": "takizuka-abe", "resampling.basis": "fourier",
                                    "particles.coarse_ratio": 1, "time.step": 0.005, "grid.cells": 32})
    assert run.errors()["E_x"] < 0.03


@pytest.mark.parametrize("method, scheme", [
    ("hdp", "explicit"), ("hdp", "implicit"), ("pic", "explicit"), ("pic", "implicit"),
    ("pic", "exponential")])
def test_bgk_schemes(devia, method, scheme):
    changes = {"run.method": method, "collisions.bgk_scheme": scheme, "time.step": 0.03, **AUTO,
               "particles.per_cell": 20000 if method == "pic" else 2000}
    assert devia("bgk_nonlinear", changes).errors()["E_x"] < 0.03


def test_pic_with_enough_particles(devia):
    assert devia("landau_nonlinear", {"run.method": "pic", "particles.weight": 4e-6}).errors()["E_x"] < 0.02


def test_landaus_root_without_collisions(devia):
    """The noise of the rate is 0.5 %."""
    run = devia(WAVE, {"collisions.model": "none", "grid.length": "4*pi", "time.end": 18,
                       "initial.density": "1 + 0.002*cos(x/2)", "particles.per_cell": 150000})
    rate = fit_rate(run.history["time"], run.history["field_energy"], 4, 17)
    assert rate.growth == pytest.approx(-0.1534, rel=0.02)
    assert rate.frequency == pytest.approx(1.4157, rel=0.02)
