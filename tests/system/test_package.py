"""The Python package as a way to run Devia."""
import numpy as np
import pytest
from pytest import approx
from scipy.constants import e, epsilon_0, m_e
from support import DEVIA, MPIEXEC, environment

import devia as package

WAVE = {"grid": {"cells": 16, "length": 2 * np.pi}, "time.end": 0.1, "output.interval": 0.05,
        "particles.per_cell": 200}
pytestmark = pytest.mark.filterwarnings("error:(?!noise is about):devia.DeviaWarning")  # WAVE is noisy


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in environment(DEVIA=str(DEVIA)).items():
        monkeypatch.setenv(name, value)


def test_a_deck_is_written_run_on_two_ranks_and_opened(tmp_path):
    x = np.linspace(0, 2 * np.pi, 200)
    deck = package.write_deck("-wave.ini", WAVE, initial={"density": (x, 1 + 0.1 * np.cos(x))})
    result = package.run(deck, {"grid.cells": 32}, ranks=2, launcher=MPIEXEC)
    assert result.identical(package.open("-wave")) and result.attrs["ranks"] == 2
    assert dict(result.sizes) == {"time": 3, "x": 32} and list(result.time) == [0, 0.05, 0.1]
    assert result.E_x[0].values == approx(-0.1 * np.sin(result.x.values), abs=1e-3)
    assert {"stress_xy", "heat_flux_z", "temperature"} < set(result) and result.E_x.units == "1"
    assert package.open("-wave", times=[0.06]).E_x.equals(result.E_x[1:2])
    assert package.history("-wave").mass.values == approx(2 * np.pi, rel=1e-5)
    with pytest.raises(package.InputError, match="holds an earlier run.*overwrite=True"):
        package.run(deck)
    assert package.run(deck, overwrite=True).sizes["x"] == 16


def test_arrays_and_results_serve_as_profiles(tmp_path):
    x, y = np.meshgrid((np.arange(24) + 0.5) * np.pi / 12, (np.arange(16) + 0.5) / 8, indexing="ij")
    temperature = 1 + 0.1 * np.sin(x) + 0.2 * np.cos(np.pi * y / 2)
    box = {"cells": np.array([24, 16]), "length": (2 * np.pi, 2), "boundary": ["periodic", "reflecting"]}
    quiet = {**WAVE, "run.method": "hdp"}  # which starts without noise
    first = package.run(quiet, grid=box, initial={"temperature": temperature, "density": "1 + f(y)"},
                        table={"f": ([0, 2], [0, 1])})
    assert first.temperature[0].values == approx(temperature, abs=2e-3)
    assert first.density[0].values == approx(1 + y / 2)
    second = package.run(quiet, grid=box, initial={"density": first.density[0].T})
    assert second.density[0].values == approx(1 + y / 2, abs=0.01)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("keys, cause", [
    ({"grid.cels": 8}, "^grid.cels: unknown key; did you mean grid.cells"), ({"time.end": None}, None),
    ({"cells": 8}, "is no key"), ({"initial.density": np.ones((4, 4))}, "does not fit a box"),
    ({"initial.density": [1, np.nan]}, "NaN.* at index 1"),
    ({"initial.density": np.ma.masked_equal([1, 2], 2)}, "masked"),
    ({"initial.density": ([0, 9, 5], [1, 1, 1])}, "turns back at index 2"),
    ({"initial.density": np.sin}, "is a function"),
    ({"initial.density": np.array([1j, 1])}, "real numbers"),
    ({"initial.density": ([0, 1], [1, 2])}, "initial.density.*runs from 0 to 1")])
def test_bad_input_raises_with_its_cause(keys, cause):
    with pytest.raises(package.InputError, match=cause or "^time.end: this required key is missing"):
        package.run({**WAVE, **keys})


def test_the_programs_warnings_are_pythons():
    with pytest.warns(package.DeviaWarning, match="initial.density: the profile jumps"):
        package.run(WAVE, initial={"density": "1 + x/100"})


@pytest.mark.parametrize("charge, conductivity", [(1, 3.203), (4, 6.995)])
def test_the_flux_on_a_gentle_slope_is_spitzer_and_harms(charge, conductivity):
    x = 0.05 - 0.1 * np.linspace(0, 1, 200) ** 1.2  # falling, uneven, and not from 0
    temperature = 500 + 50 * np.sin(np.pi * x / 0.1)
    q = package.heat_flux(x, 5e26, temperature, charge, coulomb_log=7)
    tau = 6 * (2 * m_e) ** 0.5 * epsilon_0**2 * (np.pi * e * temperature) ** 1.5 / (7 * e**4 * 5e26 * charge)
    slope = e * 50 * np.pi / 0.1 * np.cos(np.pi * x / 0.1)
    local = -conductivity * 5e26 * e * temperature * tau / m_e * slope
    assert q.values == approx(local, abs=0.005 * abs(local).max())
    assert q.local.values == approx(local, abs=0.005 * abs(local).max())
    assert q.units == "W/m^2" and np.array_equal(q.x, x)


def test_the_flux_on_a_steep_slope_is_limited_and_runs_ahead():
    x = np.linspace(0, 700e-6, 500)
    temperature = 575 - 425 * np.tanh((x - 450e-6) / 50e-6)
    q = package.heat_flux(x, 5e26, temperature, 1)
    assert q.max() < 0.7 * q.local.max()
    assert q.sel(x=550e-6, method="nearest") > 10 * q.local.sel(x=550e-6, method="nearest")
    mirrored = package.heat_flux(x, 5e26, temperature[::-1], 1)
    assert mirrored.values[::-1] == approx(-q.values, abs=1e-3 * q.values.max())
    assert abs(package.heat_flux(x, 5e26, 500, 1 + x / x[-1])).max() < 1e-6 * q.max()


@pytest.mark.parametrize("change, cause", [
    ({"density": 5e20}, "mean free path"), ({"temperature": [1, 2]}, "temperature: has the shape"),
    ({"charge": 0}, "charge: must be positive"), ({"x": [0, 0, 0]}, "two or more different")])
def test_a_profile_that_has_no_flux_is_refused(change, cause):
    with pytest.raises(package.InputError, match=cause):
        package.heat_flux(**{"x": [0, 1e-4, 2e-4], "density": 5e26, "temperature": [900, 700, 500],
                             "charge": 1, **change})
