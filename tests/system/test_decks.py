"""Decks as people write them, through the whole program."""
import re

import pytest

from support import ROOT, assert_same_bits

CLEAN = """\
[grid]
cells = 16, 3
length = 4*pi, 1
[time]
end = 1/3
[initial]
density = 1 + 0.01*sin(x/2)^3
velocity_x = -0.1
[collisions]
model = landau
coefficient = 10/3
[particles]
per_cell = 200
[run]
method = hdp
"""
TYPED = """\
; Débye's wave
[Grid]
Cells\u00a0= 16x3   # along x and y
LENGTH = 4*PI 1
[TIME]
end = "1/3"
[initial]
density = 1 + 1.d−2*Sin(X/2)**3
velocity_x = −.1
[collisions]
model = 'Landau' ; Coulomb
coefficient = 10/3
[particles]
per_cell = 2e2
[Run]
Method = HDP
"""


@pytest.fixture(scope="module")
def clean(module_devia):
    return module_devia(CLEAN)


def test_a_deck_typed_on_windows_gives_the_same_bits(devia, clean):
    path = devia.folder / "my decks" / "a wave.ini"
    path.parent.mkdir()
    path.write_bytes(TYPED.replace("\n", "\r\n").encode("utf-16"))
    assert_same_bits(clean, devia(path, directory="my runs/run #1", ranks=2))


def test_the_stored_deck_repeats_the_run(devia, clean):
    again = devia(clean.directory / "deck.ini")
    assert_same_bits(clean, again)
    assert "deck.ini" not in again.stderr


def test_a_warning_is_given_once_and_the_run_goes_on(devia):
    run = devia(CLEAN, {"collisions.model": "none"}, ranks=3)
    assert run.stderr.count("deck1.ini:11: collisions.coefficient: ignored") == 1
    assert run.summary["status"] == "finished"


def test_the_decks_of_the_reference_are_sound(devia):
    page = (ROOT / "docs" / "deck.md").read_text(encoding="utf-8")
    decks = re.findall(r"```ini\n(.*?)```", page, re.DOTALL)
    assert decks
    for deck in decks:
        assert "warning" not in devia(deck, {}, "--check").stderr
