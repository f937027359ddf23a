"""The judge's harmonic solver against published values, and against the spectral one."""
import numpy as np
import pytest
from pytest import approx

from devia import judge
from devia.deck import Deck
from devia.errors import InputError
from devia.judge import harmonic
from devia.judge.solvers import problem_of

ONE = np.ones(4)
LANDAU = Deck({"grid.length": "2*pi", "collisions.model": "landau", "collisions.coefficient": "10",
               "judge.points": "8"})


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def transport(charge, hall=0):
    """kappa across B and kappa wedge, in n T tau/m, and the thermal force beta, from a long wave of T."""
    tau = 3 * np.sqrt(2 * np.pi) / charge  # Braginskii's tau_e at A = 1
    k = 1e-4 / (tau * np.sqrt(charge))
    plasma = harmonic.Plasma(2 * np.pi / k, ONE, 1 + 1e-3 * np.array([1, 0, -1, 0]), 1, charge * ONE, ONE,
                             magnetic=hall / tau * ONE)
    solver = harmonic.Solver(plasma, 2, 48, 1.3)
    m = solver.moments(solver.advance(solver.start(), 0, (100 if hall else 500) * tau, tau / (1 + 4 * hall)))
    slope = -k * (m["temperature"][0] - m["temperature"][2]) / 2
    return -m["heat_flux_x"][1] / slope / tau, -m["heat_flux_y"][1] / slope / tau, -m["E_x"][1] / slope - 1


@pytest.mark.parametrize("charge, kappa, beta", [(1, 3.203, 0.7029), (4, 6.995, 1.092)])
def test_conductivity_and_thermal_force_of_epperlein_and_haines(charge, kappa, beta):
    """Phys. Fluids 29, 1029 (1986)."""
    conductivity, _, force = transport(charge)
    assert (conductivity, force) == approx((kappa, beta), rel=3e-3)


def test_conductivities_across_b_of_ji_and_held():
    """The fits for Z = 1 of Phys. Plasmas 20, 042114 (2013)."""
    r = 0.3
    powers = r ** np.array([3, 7 / 3, 2, 5 / 3, 1, 0])
    across = ((13 / 4 + np.sqrt(2)) * r + 0.936 * 3.204) / (powers @ [1, 2.370, -1.635, 3.791, 1.166, 0.936])
    wedge = r * (2.5 * r + 0.222 / 0.166) / (powers @ [1, -0.110, 0.899, 0.655, 0.343, 0.222])
    assert transport(1, r)[:2] == approx((across, wedge), rel=0.012)


def test_heating_raises_the_temperature_by_its_integral():
    plasma = harmonic.Plasma(4, 2 * ONE, ONE, 1, ONE, 2 * ONE, heating=lambda t: np.outer(3 * t**2, ONE))
    temperature = harmonic.solve(plasma, [0.5, 1], degree=2, hottest=1.4)["temperature"]
    assert temperature == approx(np.outer([1 + 0.125 / 3, 1 + 1 / 3], ONE), rel=1e-4)


def test_it_agrees_with_the_spectral_solver_on_a_landau_deck():
    wave = LANDAU.updated({"initial.density": "1 + 0.001*sin(x)"})
    spectral, own = (judge.exact_averages(wave.updated(keys), np.array([1.0, 2]), [8], np.array([np.pi / 4]))
                     for keys in ({}, {"judge.solver": "harmonic", "judge.degree": 12}))
    assert list(own) == judge.QUANTITIES
    assert 0 < max(judge.relative_error(own[name], spectral[name]) for name in own) < 5e-3


def test_a_steep_ramp_between_walls_keeps_its_energy_and_conducts_downhill():
    ramp = LANDAU.updated({
        "grid.length": 14, "grid.boundary": "reflecting", "initial.temperature": "2.3 - 1.7*tanh(x - 9)",
        "field.strength": 100, "judge.solver": "harmonic", "judge.points": 64, "judge.degree": 3})
    m = problem_of(ramp).solve(np.array([0, 0.2]))
    energy = (m["density"] * (3 * m["temperature"] + m["velocity_x"] ** 2) + m["E_x"] ** 2 / 100).sum(1)
    assert energy[1] == approx(energy[0], rel=1e-4)
    assert m["heat_flux_x"][1, 20] == approx(-m["heat_flux_x"][1, -20]) and m["heat_flux_x"][1, 20] > 0.5


@pytest.mark.parametrize("key, value, cause", [
    ("initial.velocity_x", 0.1, "at rest"), ("initial.temperature_x", 1.1, "one temperature"),
    ("collisions.model", "none", "collisions.model = none"), ("judge.hottest", -1, "judge.hottest"),
    ("judge.speeds", 2, "judge.speeds")])
def test_what_it_cannot_solve_is_refused(key, value, cause):
    with pytest.raises(InputError, match=cause):
        problem_of(LANDAU.updated({"judge.solver": "harmonic", key: value}))
