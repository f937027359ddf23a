"""Decks in Python, which asks devia-deck what they mean."""
import numpy as np
import pytest
from pytest import approx

from devia.deck import Deck, split_options
from devia.errors import InputError

WAVE = Deck.parse("[grid]\ncells = 16\nlength = 4*pi\n[time]\nend = 2\n[initial]\ndensity = 2 + sin(x)\n",
                  "wave.ini")


@pytest.mark.parametrize("text, value", [
    ("-2^2", -4), ("2**-1", 0.5), ("1.d-2", 0.01), ("\N{MINUS SIGN}1", -1), ("4*PI", 4 * np.pi),
    ("1 ? 2 : sqrt(-1)", 2), ("sech(1)", 1 / np.cosh(1)), ("hypot(3, 4)", 5), ("mod(-1, 3)", 2), ("e", np.e)])
@pytest.mark.parametrize("key", ["initial.velocity_x", "judge.from"])
def test_formula(key, text, value):
    assert WAVE.updated({key: text}).number(key) == approx(value)


@pytest.mark.parametrize("text", ["", "1 +", "1,5", "y", "1/0", "().__class__", "(" * 500])
@pytest.mark.parametrize("key", ["initial.velocity_x", "judge.from"])
def test_bad_formula_is_refused_by_its_key(key, text):
    with pytest.raises(InputError, match=f"^{key}: "):
        WAVE.updated({key: text}).number(key)


def test_profile_has_the_shape_of_its_variables():
    x, t = np.linspace(0, 1, 5), np.arange(3)[:, None]
    assert WAVE.profile("initial.density", x=x) == approx(2 + np.sin(x), rel=1e-15)
    assert WAVE.profile("initial.temperature", x=x, t=t).tolist() == np.ones((3, 5)).tolist()
    assert WAVE.profile("judge.absent", "x - 10*t + 100*z", t=t, x=x, z=x) == approx(101 * x - 10 * t)
    with pytest.raises(InputError, match="wave.ini:7: initial.density: depends on x"):
        WAVE.number("initial.density")


def test_defaults_are_devias_unless_the_caller_has_one():
    assert (WAVE.number("output.interval"), WAVE.number("output.interval", "1/4")) == (0.1, 0.25)
    assert (WAVE.choice("collisions.model"), WAVE.choice("collisions.model", "bgk")) == ("none", "bgk")
    assert WAVE.text("output.directory") == "wave"
    with pytest.raises(InputError, match="has no collisions.frequency"):
        WAVE.number("collisions.frequency")


def test_values_stay_as_given_and_idle_ones_can_be_read():
    deck = WAVE.updated({"grid.boundary": "[Reflecting]", "collisions.frequency": "2*3"})
    assert (deck.text("grid.boundary"), deck.choices("grid.boundary")) == ("[Reflecting]", ["reflecting"])
    assert "collisions.frequency" not in deck.resolved and deck.number("collisions.frequency") == 6


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_part_of_a_deck_as_an_editor_saves_it(tmp_path, encoding):
    path = tmp_path / "deck.ini"
    path.write_bytes('[Grid] ; é\r\n  Cells = 64x32\r\nlength = "4*pi, 2" # box\r\n'.encode(encoding))
    deck = Deck.read(path)
    assert deck.numbers("grid.cells") == [64, 32]
    assert deck.numbers("grid.length") == approx([4 * np.pi, 2])
    with pytest.raises(InputError, match="has no time.end"):
        deck.number("time.end")


def test_written_deck_reads_back():
    deck = Deck({"grid.cells": "8, 4", "initial.beam.density": "x < 1 ? 1 : 2", "grid.length": "1, 1",
                 "output.directory": 'run #2 "b"', "judge.degree": "14"})
    again = Deck.parse(deck.ini())
    assert again == deck and again.numbers("grid.cells") == [8, 4] and again.number("judge.degree") == 14


def test_slips_are_named_with_their_line():
    with pytest.raises(InputError, match="^a.ini:2: .* neither"):
        Deck.parse("[grid]\ncells\n", "a.ini")
    with pytest.raises(InputError, match="^a.ini:3: grid.cells: given twice"):
        Deck.parse("[grid]\ncells = 1\ncells = 2\n", "a.ini")
    with pytest.raises(InputError, match="^grid.cels: unknown key; did you mean grid.cells"):
        WAVE.updated({"grid.cels": 8}).number("time.end")


def test_keys_are_told_from_a_tools_own_options():
    own, keys = split_options(["a.ini", "--table=b.csv", "--Time.End=2", "--along", "1"])
    assert (own, keys) == (["a.ini", "--table=b.csv", "--along", "1"], {"time.end": "2"})
    with pytest.raises(InputError, match="--section.key=value"):
        split_options(["--time.end"])
