"""Plasmas far from the paper's waves: uniform and anisotropic, beams, and the fluid limit."""
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import wofz

from devia.rate import fit_rate

UNIFORM = """
[grid]
cells = 1
length = 1
[time]
end = 2
[initial]
temperature_x = 1.5
temperature_y = 0.75
temperature_z = 0.75
[collisions]
model = landau
coefficient = 10
[particles]
per_cell = 200000
[output]
interval = 0.1
"""

BEAMS = """
[grid]
cells = 32
length = 4*pi
[time]
end = 5
[initial.right]
density = 0.5*(1 + 0.1*sin(x/2))
velocity_x = 1.2
temperature = 0.6
[initial.left]
density = 0.5*(1 + 0.1*sin(x/2))
velocity_x = -1.2
temperature = 0.6
[particles]
per_cell = 40000
[output]
interval = 0.25
"""

GAS = """
[grid]
cells = 32
length = 2*pi
[time]
end = 1
[field]
strength = 0
[initial]
velocity_y = 0.001*sin(x)
temperature = 1 + 0.001*sin(x)
density = 1/(1 + 0.001*sin(x))
[particles]
per_cell = 1000
"""


def isotropisation_rate(parallel, perpendicular):
    """The NRL formulary's rate at which the two temperatures meet, over A times the density."""
    a = complex(perpendicular / parallel - 1)
    return (3 * ((a + 3) * np.arctan(a**0.5) / a**0.5 - 3) / (4 * np.pi**0.5 * parallel**1.5 * a * a)).real


@pytest.mark.parametrize("changes", [
    {"initial.density": 1}, {"initial.density": 10}, {"initial.density": 0.1},
    {"initial.density": 1, "run.method": "pic", "particles.per_cell": 4000000, "time.step": 0.005},
    *({"initial.density": density, "collisions.kernel": "fixed-angle", "particles.coarse_ratio": ratio,
       "particles.per_cell": 1000000} for density, ratio in [(0.1, 1), (1, 0.1), (10, 0.03)]),
], ids=str)
def test_anisotropy_starts_to_relax_at_the_formularys_rate(devia, changes):
    """Over this half of a collision time the rate changes by under 1 %, and its noise is 1.5 %."""
    end = 0.05 / changes["initial.density"]
    stress = devia(UNIFORM, {**changes, "time.end": end, "output.interval": end}).mesh("stress/xx")[:, 0]
    assert np.log(stress[0] / stress[1]) / 0.5 == pytest.approx(isotropisation_rate(1.5, 0.75), rel=0.05)


@pytest.mark.parametrize("density, end", [(1, 2), (10, 0.2)])
def test_anisotropy_follows_the_judge(devia, density, end):
    run = devia(UNIFORM, {"initial.density": density, "time.end": end, "output.interval": end / 20})
    assert run.errors()["stress_xx"] < 0.02


def test_pic_does_not_heat_at_equilibrium(devia):
    run = devia("landau_linear", {"run.method": "pic", "initial.density": 1, "particles.weight": 1e-3,
                                  "time.end": 100, "output.interval": 50})
    energy = run.history["kinetic_energy"] + run.history["field_energy"]
    assert np.ptp(energy) < 1e-3 * energy[0]  # the noise's own field energy is 2e-4 of it


@pytest.mark.parametrize("changes", [{}, {"collisions.model": "landau", "collisions.coefficient": 2}],
                         ids=str)
def test_two_warm_beams(devia, changes):
    assert devia(BEAMS, changes).errors()["E_x"] < 0.03


def two_stream_growth(k, speed, temperature):
    def dielectric(growth):
        zeta = (1j * growth / k - speed) / np.sqrt(2 * temperature)
        return 1 + (1 + 1j * np.sqrt(np.pi) * zeta * wofz(zeta)).real / (k * k * temperature)

    return brentq(dielectric, 0.01, 1)


def test_two_streams_grow_at_the_rate_of_linear_theory(devia):
    seeded = "0.5*(1 + 0.002*cos(0.25*x))"  # well above the noise, and still linear at the end
    run = devia("two_stream", {"run.method": "hdp", "grid.cells": 32, "particles.per_cell": 200000,
                               "initial.left.density": seeded, "initial.right.density": seeded,
                               "time.end": 16, "output.phase_space": "false"})
    rate = fit_rate(run.history["time"], run.history["field_energy"], 9, 16)
    assert rate.growth == pytest.approx(two_stream_growth(0.25, 2.5, 0.25), rel=0.05)
    assert "run.method = pic" in run.stderr


def test_two_streams_saturate_from_noise_at_a_bounded_count(devia):
    run = devia("two_stream", {"run.method": "hdp", "grid.cells": 32, "initial.left.density": 0.5,
                               "initial.right.density": 0.5, "time.end": 50, "particles.per_cell": 4000,
                               "output.phase_space": "false"})
    energy = run.history["field_energy"] / run.history["kinetic_energy"][0]
    assert energy[:50].max() < 1e-4 and 0.03 < energy.max() < 0.5
    assert run.history["time"][energy.argmax()] < 45
    assert (run.history["positive"] + run.history["negative"]).max() < 2.2 * 32 * 4000


def test_a_cold_bump_on_the_tail_agrees_with_pic(devia):
    changes = {"initial.beam.temperature": 0.01, "time.end": 20, "grid.cells": 32,
               "output.phase_space": "false"}
    hdp = devia("bump_on_tail", {**changes, "particles.per_cell": 20000}).mesh("E/x")
    pic = devia("bump_on_tail", {**changes, "particles.per_cell": 40000, "run.method": "pic"}).mesh("E/x")
    assert np.linalg.norm(hdp - pic) < 0.05 * np.linalg.norm(pic)


def transport_times(run):
    """Viscosity and conductivity over the pressure, from the last snapshot's wave."""
    def wave(name):
        return np.fft.rfft(run.mesh(name)[-1])[1]

    k = 2 * np.pi / run.snapshots[0].edges()[-1]
    return (wave("stress/xy") / (-1j * k * wave("velocity/y"))).real, \
        (wave("heat_flux/x") / (-1j * k * wave("temperature"))).real


@pytest.mark.parametrize("scheme", ["exponential", "implicit"])
def test_stiff_bgk_is_navier_stokes(devia, scheme):
    run = devia(GAS, {"collisions.model": "bgk", "collisions.frequency": 1000,
                      "collisions.bgk_scheme": scheme})
    assert transport_times(run) == pytest.approx((1e-3, 2.5e-3), rel=0.02)
    assert run.summary["steps"] <= 20


def test_slow_waves_have_braginskiis_coefficients(devia):
    run = devia(GAS, {"collisions.model": "landau", "collisions.coefficient": 500,
                      "particles.per_cell": 4000})
    collision_time = 6 * np.sqrt(np.pi) / 500
    assert np.array(transport_times(run)) / collision_time == pytest.approx((0.96, 3.9), rel=0.03)


def riemann_density(left, right, speed, gamma=5 / 3):
    """Euler's exact density at x/t = speed, between states (density, velocity, pressure). See Toro's book."""
    def sound(state):
        return np.sqrt(gamma * state[2] / state[0])

    def jump(pressure, state):
        if pressure > state[2]:
            mass_flux = np.sqrt(state[0] * ((gamma + 1) * pressure + (gamma - 1) * state[2]) / 2)
            return (pressure - state[2]) / mass_flux
        return 2 * sound(state) / (gamma - 1) * ((pressure / state[2])**((gamma - 1) / (2 * gamma)) - 1)

    pressure = brentq(lambda p: jump(p, left) + jump(p, right) + right[1] - left[1], 1e-12, 1e4)
    contact = right[1] + jump(pressure, right)

    def side(state, outward):
        ratio, xi = pressure / state[2], outward * (speed - state[1])
        if ratio > 1:
            shock = sound(state) * np.sqrt(((gamma + 1) * ratio + gamma - 1) / (2 * gamma))
            behind = ((gamma + 1) * ratio + gamma - 1) / ((gamma - 1) * ratio + gamma + 1)
            return state[0] * np.where(xi > shock, 1, behind)
        fan = np.maximum((2 + (gamma - 1) * xi / sound(state)) / (gamma + 1), 0)**(2 / (gamma - 1))
        return state[0] * np.clip(fan, ratio**(1 / gamma), 1)

    return np.where(speed < contact, side(left, -1), side(right, 1))


def test_a_blast_stays_positive_and_its_shock_is_in_place(devia):
    run = devia("shock_tube", {"collisions.frequency": 1e6, "initial.density": 1, "time.end": 0.01,
                               "initial.temperature": "x < 0.5 ? 1000 : 0.01", "output.interval": 0.01})
    exact = riemann_density((1, 0, 1000), (1, 0, 0.01), ((np.arange(400) + 0.5) / 400 - 0.5) / 0.01)
    assert abs(np.flatnonzero(run.mesh("density")[-1] > 2)[-1] - np.flatnonzero(exact > 2)[-1]) <= 3


@pytest.mark.parametrize("left, right, end", [
    ((1, 0, 1), (0.125, 0, 0.1), 0.15), ((1, -2, 0.4), (1, 2, 0.4), 0.08)], ids=["sod", "rarefaction"])
def test_riemann_problems_in_a_mirrored_box(devia, left, right, end):
    def profile(a, b, mirror=1):
        return f"x < 0.5 ? {a} : x < 1 ? {b} : x < 1.5 ? {mirror * b} : {mirror * a}"

    run = devia("shock_tube", {
        "grid.cells": 800, "grid.length": 2, "grid.boundary": "periodic", "time.end": end,
        "output.interval": end, "collisions.frequency": 1e6, "initial.density": profile(left[0], right[0]),
        "initial.velocity_x": profile(left[1], right[1], -1),
        "initial.temperature": profile(left[2] / left[0], right[2] / right[0])})
    x = (np.arange(8000) + 0.5) / 8000
    exact = riemann_density(left, right, (x - 0.5) / end).reshape(400, 20).mean(axis=1)
    inner = slice(48, -48)  # the rarefaction's streams meet their mirror images at the ends
    assert abs(run.mesh("density")[-1, :400] - exact)[inner].sum() < 0.01 * exact[inner].sum()
