"""Every example is a clean deck, and runs with its own settings against the judge or theory.

Only its end may be brought forward. A pair of numbers is the mean and the standard deviation of an error over
seeds, in per cent.
"""
from functools import partial

import numpy as np
import pytest
from heat_flow import QUICK, distance, unaccounted
from scipy.constants import e, m_e
from support import EXAMPLES, assert_noise, deck_of
from theory import riemann_density, two_stream_growth

from devia import judge
from devia.rate import fit_rate

NAMES = sorted(str(path.relative_to(EXAMPLES).with_suffix("")) for path in EXAMPLES.rglob("*.ini"))


def assert_conserves(run):
    history = run.history
    assert np.ptp(history["mass"]) < 1e-13 * history["mass"][0]
    assert np.ptp(history["kinetic_energy"] + history["field_energy"]) < 1e-13 * history["kinetic_energy"][0]


def assert_judged(run, errors, noises):
    for quantity, noise in noises.items():
        assert_noise(errors[quantity], *noise, quantity)
    assert_conserves(run)


def judged(end=None, **noises):
    """The check of a 1D example against the judge."""
    def check(example):
        run = example({"time.end": end} if end else {})
        assert_judged(run, run.errors(), noises)

    return check


def long_waves(end, **noises):
    """The same for the paper's 400 cells, in the wave and its first harmonic: the rest is noise.

    This early, E hardly feels the particles, but stress and heat flux are theirs alone.
    """
    def check(example):
        run = example({"time.end": end})
        last = run.snapshots[-1]
        exact = judge.exact_averages(deck_of(run.given_deck), run.times, last.shape, last.spacing)
        errors = {}
        for quantity, mesh in {"E_x": "E/x", "stress_xx": "stress/xx", "heat_flux_x": "heat_flux/x"}.items():
            got, wanted = (np.fft.rfft(values)[:, :5] for values in (run.mesh(mesh), exact[quantity]))
            errors[quantity] = np.linalg.norm(got - wanted) / np.linalg.norm(wanted)
        assert_judged(run, errors, noises)

    return check


def oblique_wave(example):
    run = example({"time.end": 2})
    line = deck_of("oblique_wave_3d").updated({
        "grid.cells": 16, "grid.length": "4*pi", "initial.density": "1 + 0.05*sin(0.5*x)", "time.end": 2})
    assert_judged(run, run.errors(line, along=(1, 1, 1)), {"E_x": (0.14, 0.011), "stress_xx": (5.39, 0.11)})


def hot_spot(example):
    """From rest, the pressure starts a plasma oscillation, and the heat flux grows as in Grad's equations.

    Both forms leave out a share of order (k t)² T, which is most of the mean error.
    """
    time = 0.2
    run = example({"time.end": time})
    x, y = np.meshgrid(*2 * [(np.arange(48 * 4) + 0.5) / 8 - 12], indexing="ij")
    temperature = 1 + 0.5 * np.exp(-(x**2 + y**2) / 8)
    relaxation = 0.8 * 5 / (6 * np.sqrt(np.pi) * temperature**1.5)
    conductivity = 2.5 * temperature * -np.expm1(-relaxation * time) / relaxation
    downhill = np.array([x, y]) / 4 * (temperature - 1)
    for name, factor, noise in [
            ("E", 1 - np.cos(time), (1.77, 0.035)), ("heat_flux", conductivity, (6.4, 0.26))]:
        exact = (factor * downhill).reshape(2, 48, 4, 48, 4).mean(axis=(2, 4))
        got = np.array([run.snapshots[-1][f"{name}/{axis}"] for axis in "xy"])
        assert_noise(np.linalg.norm(got - exact) / np.linalg.norm(exact), *noise, name)
    assert_conserves(run)


def shock_tube(example):
    """Euler's solution has no viscosity, which leaves an error of 0.34 % for any seed."""
    run = example({})
    x = (np.arange(8000) + 0.5) / 8000
    exact = riemann_density((1, 0, 1), (0.125, 0, 0.1), (x - 0.5) / 0.2).reshape(400, 20).mean(axis=1)
    assert abs(run.snapshots[-1]["density"] - exact).sum() < 0.004 * exact.sum()
    assert_conserves(run)


def textbook(noise, end=None, **resolution):
    """Against the splitting solver. The energy of markers has their noise."""
    def check(example):
        run = example({"output.phase_space": False, **({"time.end": end} if end else {})})
        assert_noise(run.errors(solver="splitting", **resolution)["E_x"], *noise)
        assert np.ptp(run.history["mass"]) < 1e-6 * run.history["mass"][0] and unaccounted(run) < 0.015
        return run

    return check


def two_stream(example):
    """Also the fit that the deck's comment suggests, and the temperature across the beams."""
    run = textbook((1.45, 0.07), speeds=512)(example)
    rate = fit_rate(run.history["time"], run.history["field_energy"], 14, 24)
    assert_noise(rate.growth / two_stream_growth(0.25, 2.5, 0.25) - 1, 0.29, 0.03, "rate")
    density = run.mesh("density")
    across = (density * run.mesh("temperature") + run.mesh("stress/zz")).sum(axis=1) / density.sum(axis=1)
    assert across == pytest.approx(0.25, rel=0.01)


def heat_flow(**resolution):
    """Harmonics have no noise. Half of each limit is the quick judge's own error."""
    def check(example):
        run = example({})
        errors = run.errors(**QUICK, **resolution)
        assert run.summary["method"] == "harmonics" and unaccounted(run) < 1e-12
        assert max(errors["heat_flux_x"], errors.get("heat_flux_y", 0)) < 0.01
        assert errors["temperature"] < 0.003 and errors["E_x"] < 0.02

    return check


def hohlraum(example):
    """In the hot gas, 0.2 ps are free flight. Deep in the wall the flux is local, at its edge far more."""
    run = example({"time.end": "2*ps", "output.interval": "0.2*ps"})
    early = run.snapshots[1]
    energy = e * early["temperature"]
    flight = -2.5 * early.time * early["density"] * energy * np.gradient(energy, early.centres()) / m_e
    assert early["heat_flux/x"][20:350] == pytest.approx(flight[20:350], rel=0.02)
    flux, local = (run.snapshots[-1][name] for name in ("heat_flux/x", "heat_flux_local/x"))
    assert flux[504] == pytest.approx(local[504], rel=0.1) and flux[468] > 100 * local[468]
    assert unaccounted(run) < 1e-12


def hot_sphere(example):
    """At first the flux along B is that of free flight. Collisions and the cells each take 1 % of it."""
    time = 0.002
    early = example({"time.end": time}).snapshots[-1]
    x, y, z = np.meshgrid(*3 * [(np.arange(24 * 3) + 0.5) / 6 - 6], indexing="ij")
    excess = 0.75 * np.exp(-(x**2 + y**2 + z**2) / 4)
    along_field = (2 * x + y + 2 * z) / 3
    exact = 2.5 * time * (0.25 + excess) * excess * along_field / 2
    got = sum(b / 3 * early[f"heat_flux/{a}"] for a, b in zip("xyz", (2, 1, 2)))
    assert distance(got, exact.reshape(3 * [24, 3]).mean(axis=(1, 3, 5))) < 0.03


CHECKS = {
    "landau_linear": judged(E_x=(0.38, 0.06), density=(0.89, 0.054), temperature=(1.86, 0.11),
                            stress_xx=(2.48, 0.099), heat_flux_x=(3.24, 0.13)),
    "landau_moderate": judged(E_x=(0.37, 0.059), density=(0.89, 0.054), temperature=(1.98, 0.12),
                              stress_xx=(2.5, 0.1), heat_flux_x=(3.33, 0.13)),
    "landau_nonlinear": judged(E_x=(0.38, 0.06), density=(0.94, 0.058), temperature=(2.06, 0.12),
                               stress_xx=(2.45, 0.098), heat_flux_x=(3.27, 0.13)),
    "bgk_linear": judged(E_x=(0.33, 0.052), density=(0.75, 0.045), temperature=(1.46, 0.088),
                         stress_xx=(2.04, 0.081), heat_flux_x=(2.74, 0.11)),
    "bgk_nonlinear": judged(E_x=(0.3, 0.049), density=(0.74, 0.045), temperature=(1.48, 0.089),
                            stress_xx=(2.16, 0.086), heat_flux_x=(2.98, 0.12)),
    "bgk_near_fluid": judged(E_x=(0.11, 0.0091), density=(0.27, 0.016), temperature=(0.27, 0.016),
                             stress_xx=(1.05, 0.042), heat_flux_x=(1.37, 0.055)),
    "walls": judged(end=2, E_x=(0.22, 0.032), stress_xx=(2.96, 0.18), heat_flux_x=(4.12, 0.25)),
    "bump_on_tail": textbook((2.07, 0.49), speeds=512),
    "strong_damping": textbook((0.28, 0.03), speeds=512),
    "trapping": textbook((0.28, 0.03), speeds=512, points=32),
    "echo": textbook((0.033, 0.004), speeds=512, points=16),
    "heat_wave": heat_flow(points=8),
    "heat_ramp": heat_flow(points=96),
    "heated_wall": heat_flow(points=96, hottest=1.2),
    "magnetised_sheet": heat_flow(points=32),
    "hohlraum": hohlraum,
    "hot_spot_3d": hot_sphere,
    "oblique_wave_3d": oblique_wave,
    "hot_spot_2d": hot_spot,
    "shock_tube": shock_tube,
    "two_stream": two_stream,
    "paper/landau_linear": long_waves(
        end=1.5, E_x=(0.41, 0.093), stress_xx=(4.74, 1), heat_flux_x=(5.95, 1.3)),
    "paper/landau_moderate": long_waves(
        end=0.5, E_x=(0.0041, 0.00099), stress_xx=(1.5, 0.33), heat_flux_x=(3.18, 0.9)),
    "paper/landau_nonlinear": long_waves(
        end=0.25, E_x=(0.00034, 7.4e-05), stress_xx=(0.97, 0.21), heat_flux_x=(3.62, 0.91)),
    "paper/bgk_linear": long_waves(
        end=2, E_x=(0.48, 0.11), stress_xx=(3.76, 0.83), heat_flux_x=(5.09, 1.1)),
    "paper/bgk_nonlinear": long_waves(
        end=0.5, E_x=(0.0011, 0.0004), stress_xx=(0.17, 0.044), heat_flux_x=(0.84, 0.18)),
    "paper/bgk_near_fluid": long_waves(
        end=0.5, E_x=(0.0016, 0.00036), stress_xx=(0.53, 0.12), heat_flux_x=(1.63, 0.36)),
}


@pytest.mark.parametrize("name", NAMES)
def test_example_passes_the_check_without_a_warning(devia, name):
    run = devia(name, {}, "--check")
    assert "[grid]" in run.stdout and run.stderr == ""


@pytest.mark.parametrize("name", sorted({*NAMES, *CHECKS}))
def test_example_has_the_right_physics(devia, name):
    assert name in CHECKS, f"examples/{name}.ini needs an entry in CHECKS"
    CHECKS[name](partial(devia, name))
