"""The tools' reader of decks and expressions."""
import numpy as np
import pytest
from pytest import approx

from devia.deck import Deck, split_options
from devia.errors import InputError
from devia.expression import evaluate


@pytest.mark.parametrize("text, value", [
    ("-2^2", -4), ("2^3^2", 512), ("2**-1", 0.5), ("8/4/2", 1), ("1 - 2 - 3", -4), ("1.d-2", 0.01),
    ("\N{MINUS SIGN}1", -1), ("4*PI", 4 * np.pi), ("max(1, 3, 2)", 3), ("1 < 2 && 3 < 2 ? 5 : 6", 6),
    ("0 ? 1 : 0 ? 2 : 3", 3), ("1 ? 2 : sqrt(-1)", 2)])
def test_expression(text, value):
    assert evaluate(text) == approx(value)


@pytest.mark.parametrize("text", ["", "1 +", "1,5", "(1", "2 3", "y", "1/0", "().__class__", "(" * 500])
def test_bad_expression_is_refused(text):
    with pytest.raises(InputError):
        evaluate(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_deck_as_an_editor_saves_it(tmp_path, encoding):
    path = tmp_path / "deck.ini"
    path.write_bytes('[Grid] ; é\r\n  Cells = 64x32\r\nlength = "4*pi, 2" # box\r\n'.encode(encoding))
    deck = Deck.read(path)
    assert deck.numbers("grid.cells") == [64, 32]
    assert deck.numbers("grid.length") == approx([4 * np.pi, 2])


def test_written_deck_reads_back():
    deck = Deck({"grid.cells": "8, 4", "initial.beam.density": "x < 1 ? 1 : 2", "grid.length": "1, 1"})
    assert Deck.parse(deck.ini()) == deck


def test_keys_are_told_from_a_tools_own_options():
    own, keys = split_options(["a.ini", "--table=b.csv", "--Time.End=2", "--along", "1"])
    assert (own, keys) == (["a.ini", "--table=b.csv", "--along", "1"], {"time.end": "2"})
    with pytest.raises(InputError, match="--section.key=value"):
        split_options(["--time.end"])
