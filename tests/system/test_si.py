"""SI decks from end to end. The constants are SciPy's, and the plasma's scales the NRL formulary's."""
import h5py
import numpy as np
import pytest
from pytest import approx
from scipy.constants import c, e, epsilon_0, m_e
from support import assert_same_bits

from devia.plot import cli

DENSITY, TEMPERATURE = 1e24, 100
SPEED = (e * TEMPERATURE / m_e) ** 0.5
FREQUENCY = (DENSITY * e**2 / (epsilon_0 * m_e)) ** 0.5
DEBYE = SPEED / FREQUENCY
WAVE = f"""
[units]
system = si
[grid]
cells = 32
length = 4*pi*{DEBYE}
[time]
end = 120*fs
[initial]
density = 1e18/cm^3*(1 + 0.01*cos(0.5*x/{DEBYE}))
temperature = 0.1*keV
[particles]
per_cell = 4000
[output]
interval = 10*fs
"""
RAMP = {"grid.cells": 48, "time.end": "4*ps"}
TWIN_UNITS = {"length": 50e-6, "time": 50e-6 / (1e3 * e / m_e) ** 0.5,
              "flux": 5e26 * (1e3 * e) ** 1.5 / m_e**0.5}


def in_si(node):
    return (node[()] if isinstance(node, h5py.Dataset)
            else node.attrs["value"]).astype(float) * node.attrs["unitSI"]


def test_a_ramp_in_si_is_its_normalised_twin(devia):
    length, time, flux = TWIN_UNITS.values()
    coefficient = 5e26 * e**4 * 7.09 * length / (2 * np.pi * epsilon_0**2 * (1e3 * e) ** 2)
    twin = devia("[initial]\ntemperature = 0.575 - 0.425*tanh(x - 9)\n", {
        "grid.cells": 48, "grid.length": 14, "grid.boundary": "reflecting", "time.end": 4e-12 / time,
        "output.interval": 4e-12 / time, "ions.charge": 1, "field.model": "ambipolar",
        "collisions.model": "landau", "collisions.coefficient": coefficient})
    run = devia("heat_ramp", RAMP)
    assert "mean free path: 916 nm to 40.7 µm" in run.stdout and "t = 4 ps" in run.stdout
    units = {"heat_flux/x": flux, "heat_flux_local/x": flux, "temperature": 1e3, "E/x": 1e3 / length,
             "stress/xx": 5e26 * 1e3 * e, "knudsen": 1}
    for name, unit in units.items():
        wanted = twin.snapshots[-1][name] * unit
        assert run.snapshots[-1][name] == approx(wanted, abs=1e-4 * abs(wanted).max()), name


@pytest.mark.parametrize("keys",
                         [{"run.method": "markers"}, {"run.method": "hdp", "collisions.model": "landau"},
                          {"collisions.model": "bgk", "collisions.frequency": "50/ps"}])
def test_a_langmuir_wave_in_si_is_the_judges(devia, keys):
    run = devia(WAVE, keys)
    assert run.stderr == "" and run.times == approx(np.arange(13) * 1e-14, rel=1e-15, abs=0)
    assert run.errors()["E_x"] < 0.06
    field = e * DENSITY * 0.01 * 2 * DEBYE / epsilon_0
    assert run.history["field_energy"][0] == approx(epsilon_0 * field**2 * np.pi * DEBYE, rel=0.02, abs=0)


def test_every_record_is_in_si_by_its_attributes(devia):
    drift = 0.5 * SPEED
    run = devia(WAVE, {"run.method": "pic", "initial.velocity_x": drift, "output.particles": True,
                       "output.phase_space": True, "time.end": "10*fs"})
    length = 4 * np.pi * DEBYE
    with run.snapshots[-1].iteration() as iteration:
        assert iteration.attrs["time"] * iteration.attrs["timeUnitSI"] / 1e-14 == approx(1)
        meshes, particles = iteration["meshes"], iteration["particles/pic"]
        assert meshes["E"].attrs["gridSpacing"] * meshes["E"].attrs["gridUnitSI"] * 32 / length == approx([1])
        assert in_si(meshes["temperature"]).mean() / (e * TEMPERATURE) == approx(1, rel=0.02)
        assert in_si(meshes["velocity/x"]).mean() == approx(drift, rel=0.02)
        u = in_si(particles["momentum/x"]) / (in_si(particles["mass"]) * c)  # as openPMD-viewer has it
        assert u.mean() == approx(drift / c, rel=0.02)
        assert in_si(particles["weighting"]).sum() == approx(DENSITY * length, rel=1e-4)  # whole particles
        assert in_si(particles["position/x"]).max() / length == approx(1, rel=1e-2)
        assert in_si(particles["charge"]) / e == approx(-1)
        assert meshes["stress_xy"] == meshes["stress/xy"]
        assert meshes["stress_xy"].attrs["geometry"] == b"cartesian"
    bins = run.phase_space[-1]
    assert bins["f"].mean(axis=0).sum() * bins.spacing[1] == approx(DENSITY, rel=1e-3)
    assert np.average(bins.centres(1), weights=bins["f"].sum(axis=0)) == approx(drift, rel=0.02)
    assert run.history["mass"] / (m_e * DENSITY * length) == approx(1, rel=1e-4)
    assert run.history["momentum_x"] / run.history["mass"] == approx(drift, rel=0.02)
    assert run.summary["time"] == run.history["time"][-1] == run.times[-1]


def test_an_extended_run_has_the_bits_of_an_unbroken_one(devia):
    keys = {"grid.cells": 32, "checkpoint.interval": "1*ps", "output.interval": "0.1*ps"}
    part = devia("heat_ramp", {**keys, "time.end": "0.3*ps"})
    assert "already finished" in devia("heat_ramp", {**keys, "time.end": "0.3*ps"}, "--restart",
                                       directory=part.directory).stdout
    rest = devia("heat_ramp", {**keys, "time.end": "0.5*ps"}, "--restart", directory=part.directory)
    assert_same_bits(rest, devia(part.directory / "deck.ini"))


def test_figures_have_units(devia):
    runs = cli.labelled([devia("heat_ramp", RAMP).directory], None)
    figures = {name: figure for name, figure in cli.figures(runs, {}, None, 0) if figure}
    temperature, flux = figures["profiles"].axes[2], figures["profiles"].axes[5]
    assert (temperature.get_ylabel(), flux.get_xlabel(), flux.get_ylabel()) == ("$T$ (keV)", "$x$ (µm)",
                                                                                "$q_x$ (W/m$^2$)")
    assert temperature.lines[0].get_xydata()[0] == approx([700 / 96, 1], rel=1e-6)
    assert figures["conservation"].axes[1].get_xlabel() == "$t$ (ps)"
