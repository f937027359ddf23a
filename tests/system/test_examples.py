"""Every example is a clean deck."""
import pytest
from support import EXAMPLES

DECKS = sorted([*EXAMPLES.glob("*.ini"), *EXAMPLES.glob("paper/*.ini")])


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: str(deck.relative_to(EXAMPLES)))
def test_example_passes_the_check_without_a_warning(devia, deck):
    run = devia(deck, {}, "--check")
    assert "[grid]" in run.stdout and run.stderr == ""
