"""Cold plasmas, wide cells, vacuum and beams: what users try first, at default settings."""
import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr
from support import assert_noise

BOX = "[initial]\ntemperature = 1\n"
GAS = {"field.strength": 0, "grid.cells": 200}
BEAMS = {"initial.left.density": 0.5, "initial.right.density": 0.5, "output.phase_space": False,
         "grid.cells": 32, "particles.per_cell": 1000}


def oscillation(run, since=0):
    """The frequency of E's longest wave, and its amplitude, from snapshots that resolve it."""
    field, times = np.fft.rfft(run.mesh("E/x"))[:, 1].imag, run.times
    cosine = (field[2:] + field[:-2]) @ field[1:-1] / (2 * field[1:-1] @ field[1:-1])
    frequency = np.arccos(cosine) / times[1]
    late = times >= since
    waves = np.array([np.cos(frequency * times[late]), np.sin(frequency * times[late])]).T
    return frequency, np.hypot(*np.linalg.lstsq(waves, field[late], rcond=None)[0]) / abs(field[0])


def test_a_cold_plasma_oscillates_at_its_frequency(devia):
    run = devia(BOX, {"grid.cells": 64, "grid.length": "2*pi", "time.end": 30, "output.interval": 0.5,
                      "initial.density": "1 + 0.1*cos(x)", "initial.temperature": 1e-6,
                      "particles.per_cell": 500})
    assert oscillation(run, since=20) == approx((1, 1), rel=0.01)


def test_a_long_wave_keeps_its_amplitude(devia):
    run = devia(BOX, {"grid.cells": 32, "grid.length": "2*pi/0.05", "time.end": 300, "output.interval": 1,
                      "initial.density": "1 + 0.001*cos(0.05*x)", "particles.per_cell": 1000})
    frequency, amplitude = oscillation(run, since=250)
    assert frequency == approx(np.sqrt(1 + 3 * 0.05**2), rel=1e-3)
    assert_noise(amplitude - 1, -0.6, 0.83)


def test_a_drift_through_wide_cells_is_stable(devia):
    run = devia(BOX, {"grid.cells": 32, "grid.length": 640, "time.end": 500, "initial.velocity_x": 3,
                      "initial.density": "1 + 0.001*cos(2*pi*x/640)", "particles.per_cell": 500})
    assert run.snapshots[-1]["temperature"].mean() == approx(1, rel=1e-3)
    assert run.history["field_energy"].max() < 2 * run.history["field_energy"][0]


def test_a_puff_streams_freely_into_a_near_vacuum(devia):
    run = devia(BOX,
                {**GAS, "grid.length": 20, "time.end": 3, "initial.density": "max(1 - abs(x - 10), 1e-3)"})
    x = (np.arange(4000) + 0.5) / 200
    waves = np.fft.rfft(np.maximum(1 - abs(x - 10), 1e-3)) * np.exp(-(3 * np.pi * np.arange(2001) / 10)**2
                                                                    / 2)
    exact = np.fft.irfft(waves).reshape(200, 20).mean(axis=1)
    assert np.linalg.norm(run.snapshots[-1]["density"] - exact) < 0.002 * np.linalg.norm(exact)


def test_a_gas_streams_into_a_wall_as_into_its_mirror_image(devia):
    run = devia(BOX, {**GAS, "grid.length": 20, "grid.boundary": "reflecting", "time.end": 2,
                      "initial.velocity_x": 2})
    x = run.snapshots[-1].centres()
    exact = sum(ndtr((y - 4) / 2) - ndtr((y - 24) / 2) for y in (x, -x, 40 - x))
    assert np.linalg.norm(run.snapshots[-1]["density"] - exact) < 0.005 * np.linalg.norm(exact)


def test_a_hypersonic_expansion_ends_with_its_mass_and_energy(devia):
    run = devia(BOX, {
        **GAS, "grid.length": 200, "time.end": 2, "initial.velocity_x": "x < 100 ? -19.4 : 19.4",
        "collisions.model": "bgk", "collisions.frequency": 10, "particles.per_cell": 500})
    for name in "mass", "kinetic_energy":
        assert run.history[name] == approx(run.history[name][0], rel=1e-4)
    assert run.snapshots[-1]["density"][80:120].max() < 0.01


def test_beams_without_a_seed_get_a_warning_or_grow_from_shot_noise(devia):
    assert "particles.loading = random" in devia("two_stream", {**BEAMS, "time.end": 1}).stderr
    run = devia("two_stream", {**BEAMS, "particles.loading": "random"})
    energy = run.history["field_energy"] / run.history["kinetic_energy"][0]
    assert energy[0] < 1e-3 and 0.03 < energy.max() < 0.5 and "particles.loading" not in run.stderr


def test_a_slab_thinner_than_a_cell_keeps_its_mass_or_gets_a_warning(devia):
    run = devia(BOX, {**GAS, "grid.cells": 32, "grid.length": 10, "time.end": 0.01,
                      "initial.density": "x > 5.2 && x < 5.22 ? 41 : 1"})
    assert run.history["mass"][0] == approx(10.8, rel=0.005) or "initial.density" in run.stderr


@pytest.mark.parametrize("changes, words", [
    ({"grid.length": 640, "initial.density": 1}, "pic will heat"),
    ({"particles.per_cell": 10}, "too few for pic")])
def test_pic_says_where_it_goes_wrong(devia, changes, words):
    run = devia("landau_linear",
                {"run.method": "pic", "particles.weight": "auto", "time.end": 0.5, **changes})
    assert words in run.stderr


def test_a_wave_is_followed_down_through_five_decades(devia):
    run = devia(BOX, {"grid.cells": 32, "grid.length": "2*pi", "time.end": 20, "output.interval": 0.5,
                      "initial.density": "1 + 0.01*cos(x)", "collisions.model": "bgk",
                      "collisions.frequency": 0.5})
    assert_noise(run.errors(solver="splitting", points=8, speeds=256, **{"from": 16})["E_x"], 9.5, 0.95)


def test_the_hardest_cell_of_a_steep_ramp_does_not_set_the_step(devia):
    run = devia(BOX, {"run.method": "hdp", "grid.cells": 64, "grid.length": 14, "grid.boundary": "reflecting",
                      "time.end": 1.5, "initial.temperature": "0.575 - 0.425*tanh(x - 9)",
                      "field.strength": 100,
                      "collisions.model": "landau", "collisions.coefficient": 9.24, "output.interval": 0.5})
    assert run.summary["steps"] <= 1.1 * 1.5 / 0.0125  # the plasma frequency's
    assert_noise(run.errors(solver="harmonic", points=96, degree=5, speeds=24)["heat_flux_x"], 2.4, 0.24)
