"""Counts stay bounded in long runs, and the automatic weight follows the size of f_d."""
import numpy as np
import pytest
from support import HDP, HDP_SECTION, assert_noise, shifted_seed

from devia import judge
from devia.deck import Deck

DECAY = HDP_SECTION + """
[grid]
cells = 32
length = 2*pi
[time]
end = 28
[initial]
density = 1 + 0.01*sin(x)
[collisions]
model = landau
coefficient = 10
[particles]
per_cell = 12000
[output]
interval = 0.5
"""


def signed(run):
    return run.history["positive"] + run.history["negative"]


def test_counts_level_off_at_a_fixed_weight(devia):
    run = devia("landau_nonlinear", {**HDP, "time.end": 50, "output.interval": 10, "particles.weight": 2e-5})
    time = run.history["time"]
    assert signed(run)[time > 25].max() < signed(run)[time < 5].max()
    assert signed(run)[time > 40].mean() < 1.1 * signed(run)[(time > 25) & (time < 35)].mean()


def test_too_few_particles_give_a_warning_and_no_runaway(devia):
    """The error is the noise of the hundred particles a cell that it keeps, as the mean of four seeds."""
    runs = [devia("landau_linear", {**HDP, "particles.weight": "auto", "particles.per_cell": 20,
                                    "run.seed": shifted_seed(seed)}) for seed in range(1, 5)]
    for run in runs:
        assert "Raise particles.per_cell" in run.stderr
        assert signed(run).max() < 500 * 64
    assert_noise(np.mean([run.errors()["E_x"] for run in runs]), 15.2, 1.8)


def test_a_damped_wave_keeps_its_accuracy_through_five_decades(devia):
    run = devia(DECAY)
    exact = judge.exact_averages(Deck.parse(DECAY), run.times, (32,), run.snapshots[0].spacing)["E_x"]
    last_period = run.times > run.times[-1] - 4
    assert abs(exact[last_period]).max() < 1e-5 * abs(exact[0]).max()
    error = np.linalg.norm((run.mesh("E/x") - exact)[last_period]) / np.linalg.norm(exact[last_period])
    assert_noise(error, 11.2, 2.7)
    means = [part.mean() / (32 * 12000) for part in np.array_split(signed(run), 8)]
    assert 0.7 < min(means) and max(means) < 1.3


@pytest.mark.parametrize("method, noise", [("hdp", (10, 3.7)), ("auto", (9.6, 3))])
def test_a_wave_that_decays_faster_than_collisions_damp_noise_is_followed_down(devia, method, noise):
    run = devia(DECAY, {"run.method": method, "time.end": 20, "particles.per_cell": 4000,
                        "collisions.model": "bgk", "collisions.frequency": 0.5})
    assert_noise(run.errors(solver="splitting", **{"from": 16})["E_x"], *noise)
