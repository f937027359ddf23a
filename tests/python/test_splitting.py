"""The judge's splitting solver against theory, and against the spectral one."""
import numpy as np
import pytest
from pytest import approx

from devia import judge
from devia.deck import Deck
from devia.errors import InputError
from devia.judge import splitting

X, ONE = np.arange(8) * np.pi / 4, np.ones(8)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def averages(deck, times=(1.0, 2.0)):
    return judge.exact_averages(deck, np.array(times), [8], np.array([np.pi / 8]))


def test_landau_damping_root_at_k_one_half():
    initial = np.array([[1 + 1e-6 * np.cos(X), 0 * ONE, ONE, ONE]])
    e = splitting.solve(initial, 4 * np.pi, np.arange(10, 25, 0.2), speeds=256)["E_x"][:, 2]
    recurrence = np.linalg.lstsq(np.c_[e[1:-1], e[:-2]], e[2:], rcond=None)[0]
    root = np.log(np.roots([1, *-recurrence])[0]) / 0.2
    assert (root.real, abs(root.imag)) == approx((-0.153359, 1.415662), rel=2e-4)


def test_applied_field_drives_a_neutral_gas_as_theory_says():
    # To first order, E = a t sin x gives u = -a sin x int_0^t (t - s) (1 - s^2) exp(-s^2/2) ds.
    times = np.array([1.0, 3.0])
    u = splitting.solve(np.array([[ONE, 0 * ONE, ONE, ONE]]), 2 * np.pi, times, strength=0, speeds=128,
                        applied=lambda t: 1e-6 * np.outer(t, np.sin(X)))["velocity_x"]
    assert u == approx(-1e-6 * np.outer(1 - np.exp(-times**2 / 2), np.sin(X)), abs=3e-10)


def test_applied_field_picks_this_solver_and_turns_round_at_a_wall():
    # The formula is even about the far wall, so only a mirror that turns it round gives the odd sin(x).
    gas = Deck({"grid.length": "pi", "grid.boundary": "reflecting", "field.strength": "0",
                "judge.points": "8", "judge.speeds": "128"})
    for amplitude in 1e-6, 2e-6:  # the second must not be served from the cache
        u = averages(gas.updated({"field.applied_x": f"{amplitude}*t*abs(sin(x))"}), [3.0])["velocity_x"][0]
        wave = np.sinc(1 / 16) * np.sin((np.arange(8) + 0.5) * np.pi / 8)
        assert u / amplitude == approx(-(1 - np.exp(-4.5)) * wave, abs=3e-4)


@pytest.mark.parametrize("keys, cause", [
    ({"judge.solver": "spectral"}, "spectral solver cannot take field.applied_x"),
    ({"field.applied_y": "t"}, "splitting solver cannot take field.applied_y"),
    ({"collisions.model": "landau", "collisions.coefficient": 1}, "cannot take collisions.model = landau")])
def test_a_term_that_the_solver_lacks_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        averages(Deck({"grid.length": "2*pi", "field.applied_x": "t*sin(x)"}).updated(keys))


@pytest.mark.parametrize("strength", [1, 25])
def test_it_agrees_with_the_spectral_solver_on_a_bgk_deck_with_walls(strength):
    deck = Deck({"grid.length": "pi", "grid.boundary": "reflecting", "initial.density": "1 + 0.03*cos(x)",
                 "initial.velocity_x": "0.1*sin(x)", "initial.temperature_x": "1.2",
                 "field.strength": str(strength), "collisions.model": "bgk", "collisions.frequency": "1",
                 "judge.points": "32"})
    spectral = averages(deck)
    split = averages(deck.updated({"judge.solver": "splitting", "judge.speeds": 128}))
    assert 0 < max(judge.relative_error(split[name], spectral[name]) for name in spectral) < 2e-3
