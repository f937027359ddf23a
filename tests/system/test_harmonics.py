"""What is the harmonics' own: their choices, their error, and boxes of two and three dimensions."""
import numpy as np
import pytest
from heat_flow import QUICK, among_ions, distance, unaccounted
from pytest import approx
from support import assert_noise


def sheet(axes, magnetic, cells):
    """magnetised_sheet along the diagonal of a box. `magnetic` has B along that, and across it twice."""
    along = np.array([1.0] * axes + [0] * (3 - axes)) / np.sqrt(axes)
    across = np.cross([0, 0, 1], along)
    frame = np.array([along, across, np.cross(along, across)])
    frame /= np.linalg.norm(frame, axis=1)[:, None]
    field = np.array(magnetic) @ frame
    return frame, {"grid.cells": ",".join(axes * [str(cells)]),
                   "grid.length": ",".join(axes * [f"4*pi*sqrt({axes})"]),
                   "initial.temperature": "0.3 + 0.7*exp(-2*(1 + "
                   f"cos(({' + '.join('xyz'[:axes])})/sqrt({4 * axes}))))",
                   "time.end": 2, **{f"field.magnetic_{a}": b for a, b in zip("xyz", field)}}


def flux_in(frame, run):
    return np.tensordot(frame, [run.mesh(f"heat_flux/{a}") for a in "xyz"], 1)


@pytest.mark.parametrize("axes, magnetic", [(2, (0, 0, 0)), (2, (0, 0, 3)), (2, (2, 1, 2)), (3, (2, 1, 2))])
def test_a_sheet_along_the_diagonal_is_that_of_one_dimension(devia, axes, magnetic):
    cells = 32 if axes == 2 else 24
    frame, keys = sheet(1, magnetic, 96)
    line = np.fft.rfft(flux_in(frame, devia("magnetised_sheet", keys)))[..., :cells // 2] / 96
    frame, keys = sheet(axes, magnetic, cells)
    run = devia("magnetised_sheet", keys)
    edge = flux_in(frame, run)[(..., *(axes - 1) * [0])]
    # From the fine line's cells to the box's: each axis shifts a wave by half a cell, and averages it.
    n = np.arange(cells // 2)
    wanted = line * (np.exp(1j * np.pi * n / cells) * np.sinc(n / cells)) ** axes
    wanted /= np.exp(1j * np.pi * n / 96) * np.sinc(n / 96)
    assert distance(edge, np.fft.irfft(wanted * cells, cells)) < 0.02
    assert run.summary["method"] == "harmonics" and unaccounted(run) < 1e-12


def test_a_field_along_the_gradient_changes_nothing(devia):
    plain, along = (devia("magnetised_sheet", sheet(2, (b, 0, 0), 24)[1]) for b in (0, 5))
    assert distance(along.mesh("heat_flux/x"), plain.mesh("heat_flux/x")) < 1e-3


@pytest.mark.parametrize("charge, path", [(1, 0.001), (30, 0.01), (30, 0.1), (4, 0.3), (1, 1), (30, 1)])
def test_auto_follows_a_wave_from_the_fluid_limit_to_free_streaming(devia, charge, path):
    run = devia("heat_wave", among_ions(charge, path))
    errors = run.errors(points=4, degree=15, speeds=32)
    assert run.summary["method"] == "harmonics"
    assert errors["heat_flux_x"] < 0.01 and errors["temperature"] < 0.003 and errors["E_x"] < 0.02


def test_auto_takes_particles_where_there_are_hardly_any_collisions(devia):
    run = devia("heat_wave", {**among_ions(1, 100), "time.end": 1})
    assert run.summary["method"] == "hdp" and "The method is hdp" in run.stdout


@pytest.mark.parametrize("deck, changes", [
    ("heat_ramp", {}), ("heat_ramp", {"harmonics.degree": 1}), ("magnetised_sheet", {}),
    ("heat_wave", {**among_ions(4, 1), "harmonics.degree": 5})], ids=str)
def test_the_reported_error_is_what_a_higher_degree_shows(devia, deck, changes):
    run = devia(deck, changes)
    higher = devia(deck, {**changes, "harmonics.degree": run.summary["harmonics"]["degree"] + 6})
    shown = distance(run.mesh("heat_flux/x"), higher.mesh("heat_flux/x"))
    assert 1 / 3 < run.summary["noise"]["heat_flux"] / shown < 3
    assert ("Raise harmonics.degree" in run.stderr) == (shown > 0.02)


def test_the_speeds_follow_a_hundredfold_heating(devia):
    """The wave is long, so that its flux is Spitzer and Härm's throughout."""
    run = devia("heat_wave",
                {**among_ions(4, 1e-7), "source.heating": 1.5 * 99, "time.end": 1, "grid.cells": 16})
    assert run.snapshots[-1]["temperature"].mean() == approx(100)
    slope = 1j * np.fft.rfft(run.snapshots[-1]["temperature"])[1]
    assert (np.fft.rfft(run.snapshots[-1]["heat_flux/x"])[1] / -slope).real == approx(6.995e-7 * 100**2.5,
                                                                                      rel=0.02)


def test_temperatures_may_differ_a_hundredfold(devia):
    run = devia("magnetised_sheet", {"initial.temperature": "0.1^(1 + cos(x/2))", "field.magnetic_z": 0,
                                     "time.end": 1, "grid.cells": 96})
    errors = run.errors(**{**QUICK, "speeds": 48}, points=64)
    assert errors["heat_flux_x"] < 0.01 and errors["temperature"] < 0.003


def test_phase_space_holds_the_density_and_the_heat_flux(devia):
    run = devia("heat_wave",
                {"output.phase_space": True, "initial.temperature": "1 + 0.1*cos(x)", "time.end": 1})
    bins = run.phase_space[-1]
    speeds, width = bins.centres(1), bins.spacing[1]
    assert bins["f"].sum(axis=1) * width == approx(1, rel=1e-3)
    # Were f − M of degree 1 alone, this moment would be 6/5 of the heat flux.
    assert np.corrcoef(bins["f"] @ speeds**3, run.snapshots[-1]["heat_flux/x"])[0, 1] > 0.99


def test_a_hot_spot_in_two_dimensions_is_that_of_the_particles(devia):
    keys = {"grid.cells": "24, 24", "grid.length": "10, 10", "time.end": 1.5, "output.interval": 0.5,
            "initial.temperature": "0.4 + 0.6*exp(-((x - 5)^2 + (y - 5)^2)/3)"}
    smooth = devia("magnetised_sheet", keys)
    noisy = devia("magnetised_sheet", {**keys, "run.method": "hdp", "particles.per_cell": 2000})
    assert_noise(distance(noisy.mesh("heat_flux/x"), smooth.mesh("heat_flux/x")), 3.1, 0.3, "heat flux")
    assert_noise(distance(noisy.mesh("temperature"), smooth.mesh("temperature")), 0.49, 0.05, "temperature")


@pytest.mark.parametrize("cold, status", [(0.03, 0), (0.003, 1)])
def test_a_jump_in_temperature_spreads_without_undershoot_or_stops_the_run(devia, cold, status):
    run = devia("heated_wall", {"grid.cells": 48, "grid.length": 2, "initial.density": 1, "ions.charge": 30,
                                "initial.temperature": f"x < 1 ? 1 : {cold}", "collisions.coefficient": 100,
                                "source.heating": 0, "time.end": 0.3}, status=status)
    assert "too steep" in run.stderr if status else run.mesh("temperature").min() > 0.9 * cold
