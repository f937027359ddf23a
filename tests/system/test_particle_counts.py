"""Counts stay bounded in long runs, and the automatic weight follows the size of f_d."""
import numpy as np

from devia import judge
from devia.deck import Deck

DECAY = """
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
[output]
interval = 0.5
"""


def signed(run):
    return run.history["positive"] + run.history["negative"]


def test_counts_level_off_at_a_fixed_weight(devia):
    run = devia("landau_nonlinear", {"time.end": 50, "output.interval": 10, "particles.weight": 2e-5})
    time = run.history["time"]
    assert signed(run)[time > 25].max() < signed(run)[time < 5].max()
    assert signed(run)[time > 40].mean() < 1.1 * signed(run)[(time > 25) & (time < 35)].mean()


def test_too_few_particles_give_a_warning_and_no_runaway(devia):
    run = devia("landau_linear", {"particles.weight": "auto", "particles.per_cell": 20})
    assert "Raise particles.per_cell" in run.stderr
    assert signed(run).max() < 500 * 64
    assert run.errors()["E_x"] < 0.3  # the noise of the hundred particles a cell that it keeps is 12 %


def test_a_damped_wave_keeps_its_accuracy_through_five_decades(devia):
    run = devia(DECAY)
    exact = judge.exact_averages(Deck.parse(DECAY), run.times, (32,), run.snapshots[0].spacing)["E_x"]
    last_period = run.times > run.times[-1] - 4
    assert abs(exact[last_period]).max() < 1e-5 * abs(exact[0]).max()
    assert np.linalg.norm((run.mesh("E/x") - exact)[last_period]) < 0.25 * np.linalg.norm(exact[last_period])
    means = [part.mean() / (32 * 4000) for part in np.array_split(signed(run), 8)]
    assert 0.7 < min(means) and max(means) < 1.3
