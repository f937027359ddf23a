"""Plasmas far from the paper's waves: uniform and anisotropic, beams, and the fluid limit.

A `noise` is the mean and the standard deviation of an error over seeds, in per cent.
"""
import numpy as np
import pytest
from support import HDP, HDP_SECTION, assert_noise
from theory import isotropisation_rate, riemann_density, two_stream_growth

from devia.rate import fit_rate

UNIFORM = HDP_SECTION + """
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

BEAMS = HDP_SECTION + """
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
per_cell = 60000
[output]
interval = 0.25
"""

GAS = HDP_SECTION + """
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


def with_partners(density, ratio):
    return {"initial.density": density, "collisions.kernel": "fixed-angle", "particles.coarse_ratio": ratio,
            "particles.per_cell": 1000000}


@pytest.mark.parametrize("changes, noise", [
    ({"initial.density": 1}, (-1.85, 0.1)),
    ({"initial.density": 10}, (-1.85, 0.1)),
    ({"initial.density": 0.1}, (-1.86, 0.1)),
    ({"initial.density": 1, "run.method": "pic", "particles.per_cell": 4000000, "time.step": 0.005},
     (-0.8, 0.85)),
    (with_partners(0.1, 1), (-1.74, 0.46)),
    (with_partners(1, 0.1), (-1.99, 0.47)),
    (with_partners(10, 0.03), (-1.95, 0.47)),
], ids=str)
def test_anisotropy_starts_to_relax_at_the_formularys_rate(devia, changes, noise):
    """Over this half of a collision time the rate changes by under 1 %."""
    end = 0.05 / changes["initial.density"]
    stress = devia(UNIFORM, {**changes, "time.end": end, "output.interval": end}).mesh("stress/xx")[:, 0]
    assert_noise(np.log(stress[0] / stress[1]) / 0.5 / isotropisation_rate(1.5, 0.75) - 1, *noise)


@pytest.mark.parametrize("density, end", [(1, 2), (10, 0.2)])
def test_anisotropy_follows_the_judge(devia, density, end):
    run = devia(UNIFORM, {"initial.density": density, "time.end": end, "output.interval": end / 20})
    assert_noise(run.errors()["stress_xx"], 0.97, 0.23)


def test_pic_does_not_heat_at_equilibrium(devia):
    run = devia("landau_linear", {"run.method": "pic", "initial.density": 1, "particles.weight": 1e-3,
                                  "time.end": 100, "output.interval": 50})
    energy = run.history["kinetic_energy"] + run.history["field_energy"]
    assert np.ptp(energy) < 1e-3 * energy[0]  # the noise's own field energy is 2e-4 of it


@pytest.mark.parametrize("changes, noise", [
    ({}, (0.45, 0.11)),
    ({"collisions.model": "landau", "collisions.coefficient": 2, "particles.per_cell": 90000}, (1.3, 0.38)),
], ids=str)
def test_two_warm_beams(devia, changes, noise):
    assert_noise(devia(BEAMS, changes).errors()["E_x"], *noise)


def test_two_streams_grow_at_the_rate_of_linear_theory(devia):
    seeded = "0.5*(1 + 0.002*cos(0.25*x))"  # well above the noise, and still linear at the end
    run = devia("two_stream", {"run.method": "hdp", "grid.cells": 32, "particles.per_cell": 200000,
                               "initial.left.density": seeded, "initial.right.density": seeded,
                               "time.end": 16, "output.phase_space": "false"})
    rate = fit_rate(run.history["time"], run.history["field_energy"], 9, 16)
    assert_noise(rate.growth / two_stream_growth(0.25, 2.5, 0.25) - 1, -2.76, 0.29)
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
    changes = {"initial.beam.temperature": 0.01, "time.end": 20, "grid.cells": 32, "output.interval": 1,
               "initial.bulk.density": "0.97*(1 + 0.02*cos(0.3*x))", "initial.beam.density": 0.03,
               "initial.beam.velocity_x": 4.7, "output.phase_space": "false"}
    hdp = devia("bump_on_tail", {**changes, **HDP, "particles.per_cell": 20000}).mesh("E/x")
    pic = devia("bump_on_tail", {**changes, "particles.per_cell": 40000, "run.method": "pic"}).mesh("E/x")
    assert_noise(np.linalg.norm(hdp - pic) / np.linalg.norm(pic), 1.26, 0.38)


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
    viscosity, conductivity = np.array(transport_times(run)) / collision_time
    assert_noise(viscosity / 0.96 - 1, 0.16, 0.5, "viscosity")
    assert_noise(conductivity / 3.9 - 1, 0.053, 0.3, "conductivity")


def test_a_blast_stays_positive_and_its_shock_is_in_place(devia):
    run = devia("shock_tube", {**HDP, "collisions.frequency": 1e6, "initial.density": 1, "time.end": 0.01,
                               "initial.temperature": "x < 0.5 ? 1000 : 0.01", "output.interval": 0.01})
    exact = riemann_density((1, 0, 1000), (1, 0, 0.01), ((np.arange(400) + 0.5) / 400 - 0.5) / 0.01)
    assert abs(np.flatnonzero(run.mesh("density")[-1] > 2)[-1] - np.flatnonzero(exact > 2)[-1]) <= 3


@pytest.mark.parametrize("left, right, end", [
    ((1, 0, 1), (0.125, 0, 0.1), 0.15), ((1, -2, 0.4), (1, 2, 0.4), 0.08)], ids=["sod", "rarefaction"])
def test_riemann_problems_in_a_mirrored_box(devia, left, right, end):
    def profile(a, b, mirror=1):
        return f"x < 0.5 ? {a} : x < 1 ? {b} : x < 1.5 ? {mirror * b} : {mirror * a}"

    run = devia("shock_tube", {
        **HDP, "grid.cells": 800, "grid.length": 2, "grid.boundary": "periodic", "time.end": end,
        "output.interval": end, "collisions.frequency": 1e6, "initial.density": profile(left[0], right[0]),
        "initial.velocity_x": profile(left[1], right[1], -1),
        "initial.temperature": profile(left[2] / left[0], right[2] / right[0])})
    x = (np.arange(8000) + 0.5) / 8000
    exact = riemann_density(left, right, (x - 0.5) / end).reshape(400, 20).mean(axis=1)
    inner = slice(48, -48)  # the rarefaction's streams meet their mirror images at the ends
    assert abs(run.mesh("density")[-1, :400] - exact)[inner].sum() < 0.01 * exact[inner].sum()
