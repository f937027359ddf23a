"""Electrons among ions, in a magnetic field and heated, under each method that takes them."""
import numpy as np
import pytest
from heat_flow import METHODS, QUICK, among_ions, coefficients, unaccounted
from interruption import assert_one_error, checkpoints
from pytest import approx
from support import assert_noise, assert_same_bits

from devia.study.transport import ji_held

FLUID = 1e-3  # a mean free path
LANGMUIR = """
[grid]
cells = 32
length = 4*pi
[time]
end = 6
[initial]
density = 1 + 0.01*cos(x/2)
[output]
interval = 0.5
"""
IONS = {"ions.charge": 4, "collisions.model": "landau", "collisions.coefficient": 0.5}
WEAK = {"field.model": "poisson", "collisions.coefficient": 0.01}
EVERYTHING = {"grid.cells": "9, 8", "grid.length": "10, 6", "grid.boundary": "reflecting, periodic",
              "initial.density": "2 + sin(x/4)", "ions.charge": "3 + cos(pi*y/3)", "field.magnetic_x": 1,
              "field.magnetic_z": "x/5", "time.end": 2, "output.interval": 0.5, "particles.per_cell": 300}


@pytest.mark.parametrize("method, tolerance", [("harmonics", 0.002), ("hdp", 0.01)])
@pytest.mark.parametrize("charge, conductivity, force",
                         [(1, 3.203, 0.7029), (2, 4.931, 0.9054), (4, 6.995, 1.092)])
def test_the_fluid_limit_is_that_of_epperlein_and_haines(devia, method, tolerance, charge, conductivity,
                                                         force):
    run = devia("heat_wave", {**METHODS[method], **among_ions(charge, FLUID), "time.end": 1})
    assert coefficients(run, FLUID)[::2] == approx((conductivity, force), rel=tolerance)
    assert coefficients(run, FLUID, "heat_flux_local")[0] == approx(conductivity, rel=0.002)
    assert run.summary["steps"] < 50
    slope = np.ptp(run.snapshots[-1]["temperature"]) / 2
    assert run.snapshots[-1]["knudsen"].max() == approx(FLUID * slope, rel=0.01)


@pytest.mark.parametrize("method, tolerance, hall", [
    *(("harmonics", 0.015, hall) for hall in (0.3, 1, 5, 100)),
    *(("hdp", 0.035, hall) for hall in (0.3, 1, 5))])
def test_conduction_across_and_around_a_magnetic_field(devia, method, tolerance, hall):
    """The published fits hold to 1.2 %."""
    run = devia("heat_wave",
                {**METHODS[method], **among_ions(1, FLUID), "field.magnetic_z": hall / FLUID, "time.end": 1})
    assert coefficients(run, FLUID)[:2] == approx(ji_held(hall), rel=tolerance)
    assert coefficients(run, FLUID, "heat_flux_local")[:2] == approx(ji_held(hall),
                                                                     rel=0.015)
    assert run.summary["steps"] < 60


@pytest.mark.parametrize("deck, changes, judge, flux, temperature", [
    ("heat_wave", {}, {"points": 8}, (4, 0.4), (0.52, 0.05)),
    ("heat_wave", among_ions(30, 0.01), {"points": 8}, (3.9, 0.39), (0.2, 0.02)),
    ("heat_ramp", {"grid.cells": 64}, {"points": 96}, (2.4, 0.26), (0.14, 0.014)),
    ("heated_wall", {"grid.cells": 64}, {"points": 96, "hottest": 1.2}, (1.4, 0.24), (0.22, 0.044)),
    ("magnetised_sheet", {"grid.cells": 32}, {"points": 32}, (3.9, 0.73), (0.26, 0.04))])
def test_signed_particles_carry_the_judges_heat_flux(devia, deck, changes, judge, flux, temperature):
    run = devia(deck, {**METHODS["hdp"], **changes})
    errors = run.errors(**QUICK, **judge)
    assert_noise(errors["heat_flux_x"], *flux, "heat flux")
    assert_noise(errors["temperature"], *temperature, "temperature")
    assert unaccounted(run) < 1e-12


@pytest.mark.parametrize("changes, noise", [
    ({"run.method": "hdp", "particles.per_cell": 16000}, (0.5, 0.1)),
    ({"run.method": "markers"}, (1.5, 0.3)),
    ({"run.method": "pic", "initial.density": "1 + 0.2*cos(x/2)", "particles.per_cell": 16000}, (1.9, 0.38))],
                         ids=str)
def test_a_langmuir_wave_among_ions(devia, changes, noise):
    assert_noise(devia(LANGMUIR, {**IONS, **changes}).errors(degree=9, speeds=24, points=12)["E_x"], *noise)


@pytest.mark.parametrize("method", ["hdp", "markers", "pic"])
def test_a_wave_across_the_field_has_the_upper_hybrid_frequency(devia, method):
    """Its current has no steady part, as E has. The wave is so long that T adds 0.2 %."""
    run = devia(LANGMUIR, {
        "run.method": method, "grid.length": 200, "initial.density": "1 + 0.1*cos(pi*x/100)",
        "field.magnetic_z": 1.5, "time.end": 20, "output.interval": 0.25, "particles.per_cell": 1000})
    current = np.fft.rfft(run.mesh("velocity/x"))[:, 1].imag
    cosine = (current[2:] + current[:-2]) @ current[1:-1] / (2 * current[1:-1] @ current[1:-1])
    assert np.arccos(cosine) / 0.25 == approx(np.hypot(1, 1.5), rel=0.01)


@pytest.mark.parametrize("method", ["hdp", "pic"])
def test_uniform_heating_raises_the_temperature_by_its_power(devia, method):
    run = devia(LANGMUIR,
                {"run.method": method, "initial.density": 2, "source.heating": "0.1*t", "grid.cells": 4})
    assert run.mesh("temperature").mean(axis=1) == approx(1 + 0.05 * run.times**2 / 3, rel=2e-3)
    assert run.history["supplied_energy"][-1] == approx(0.05 * 36 * 4 * np.pi)


@pytest.mark.parametrize("method", METHODS)
def test_a_uniform_temperature_stays_at_rest_over_any_ions(devia, method):
    run = devia("heated_wall", {**EVERYTHING, "run.method": method, "source.heating": 0})
    assert abs(run.mesh("temperature") - 0.3).max() < 1e-14 and abs(run.mesh("heat_flux/x")).max() < 1e-13
    assert not (run.history["positive"] + run.history["negative"] + run.history["field_energy"]).any()


@pytest.mark.parametrize("method, changes", [
    ("harmonics", {}), ("hdp", {}), ("pic", WEAK), ("markers", {**WEAK, "source.heating": 0})])
def test_ranks_and_a_restart_change_no_bit(devia, method, changes):
    keys = {**EVERYTHING, "run.method": method, **changes, "output.phase_space": True}
    first = devia("heated_wall", {**keys, "checkpoint.interval": 0.7, "checkpoint.keep": 9}, ranks=3)
    again = devia("heated_wall", keys, f"--restart={checkpoints(first)[0]}", directory=first.directory,
                  ranks=2)
    assert_same_bits(devia("heated_wall", keys), again)
    assert unaccounted(again) < (0.02 if changes else 1e-12)


@pytest.mark.parametrize("changes, words", [
    ({"ions.charge": 0}, ["ions.charge", "positive"]),
    ({"ions.charge": "5 - x"}, ["ions.charge", "positive"]),
    ({"field.magnetic_y": "sqrt(x - 3)"}, ["field.magnetic_y", "finite"]),
    ({"source.heating": "log(x - 3)"}, ["source.heating", "finite"]),
    ({"ions.density": 2}, ["ions.density", "ambipolar"]),
    ({"field.model": "poisson", "ions.density": 7}, ["ions.density", "neutralise"]),
    ({"run.method": "pic"}, ["field.model", "pic"]),
    ({"run.method": "markers", "field.model": "poisson"}, ["source.heating", "markers"]),
    ({"run.method": "harmonics", "field.model": "poisson"}, ["field.model", "harmonics"]),
    ({"run.method": "harmonics", "initial.velocity_y": 0.1}, ["initial.velocity_y", "at rest"])], ids=str)
def test_what_cannot_work_is_refused_by_name(devia, changes, words):
    run = devia("heated_wall", changes, status=2)
    assert_one_error(run, *words)
    assert not run.directory.exists()


@pytest.mark.parametrize("method", METHODS)
def test_cooling_below_zero_is_named_and_the_output_stays(devia, method):
    """It takes until t = 0.3 * 1.5 / 0.2."""
    run = devia("heated_wall", {"run.method": method, "grid.cells": 16, "initial.density": 1,
                                "source.heating": -0.2}, status=1)
    assert_one_error(run, "source.heating", "below zero")
    assert list(run.times) == [0, 1, 2] and run.summary["status"] == "failed"
