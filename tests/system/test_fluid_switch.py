"""particles.fluid_switch: fewer particles, and the same plasma."""
import numpy as np
from heat_flow import distance
from pytest import approx
from support import HDP, assert_noise, assert_same_bits, shifted_seed

OFF = {"particles.fluid_switch": False}
SPOT = {**HDP, "grid.cells": "32, 32", "time.end": 3, "output.interval": 1, "collisions.coefficient": 10,
        "initial.temperature": "1 + 0.5*exp(-((x - 12)^2 + (y - 12)^2)/5)", "particles.per_cell": 30}


def count(run):
    return (run.history["positive"] + run.history["negative"]) / np.prod(run.snapshots[0].shape)


def test_a_hot_spot_keeps_a_small_count_and_its_mean_heat_flux(devia):
    fine = devia("hot_spot_2d", {**SPOT, **OFF, "particles.per_cell": 2000}).mesh("heat_flux/x")
    runs = [devia("hot_spot_2d", {**SPOT, "run.seed": shifted_seed(seed)}) for seed in range(8)]
    mean = np.mean([run.mesh("heat_flux/x") for run in runs], axis=0)
    assert_noise(np.vdot(mean, fine) / np.vdot(fine, fine) - 1, -1, 0.44, "gain")
    assert_noise(distance(mean, fine), 12.3, 0.5, "distance")
    assert count(runs[0]).mean() < 45 and count(runs[0])[-1] < 0.7 * count(devia("hot_spot_2d",
                                                                                 {**SPOT, **OFF}))[-1]


def test_the_calm_part_of_a_box_adds_no_particles(devia):
    """The spot has what it would have in a box of its own, and the same heat flux."""
    def spot(cells):
        return {**SPOT, "grid.cells": f"{cells}, {cells}", "grid.length": f"{0.75 * cells}, {0.75 * cells}",
                "time.end": 1.5, "particles.per_cell": 1000}

    small, large = devia("hot_spot_2d", spot(32)), devia("hot_spot_2d", spot(96))
    assert 9 * count(large).mean() == approx(count(small).mean(), rel=0.3)
    fine = devia("hot_spot_2d", {**spot(32), **OFF, "particles.per_cell": 8000}).mesh("heat_flux/x")
    inner = large.mesh("heat_flux/x")[..., :32, :32]
    assert_noise(np.vdot(inner, fine) / np.vdot(fine, fine) - 1, 0.1, 0.3, "gain")
    assert_noise(distance(inner, fine), 5.3, 0.17, "distance")


def test_ranks_change_no_bit_of_it(devia):
    assert_same_bits(devia("hot_spot_2d", SPOT), devia("hot_spot_2d", SPOT, ranks=4))


def test_the_fluid_limit_has_the_true_conductivity_and_no_particles(devia):
    """Ji and Held give 3.95 for like particles, where Braginskii's two polynomials give 3.91."""
    run = devia("heat_wave", {**HDP, "ions.charge": "none", "collisions.coefficient": 1e5, "time.end": 1})
    last = run.snapshots[-1]
    conductivity = -np.fft.rfft(last["heat_flux/x"])[1] / (1j * np.fft.rfft(last["temperature"])[1])
    assert conductivity.real == approx(3.95 * 6 * np.sqrt(np.pi) / 1e5, rel=0.005)
    assert not count(run).any()
