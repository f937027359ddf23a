"""Bad input ends in exit status 2 and one message, on any number of ranks, and leaves nothing behind."""
import os
import resource

import pytest

from support import EXAMPLES, HDP_SECTION

WAVE = (EXAMPLES / "landau_linear.ini").read_text() + HDP_SECTION
DENSITY = "1 + 0.01*sin(x)"
MEMORY_CAP = 4 << 30


def edited(old, new):
    assert old in WAVE
    return WAVE.replace(old, new)


def line_of(start):
    return 1 + [line.startswith(start) for line in WAVE.splitlines()].index(True)


def cap_memory():
    if not os.environ.get("DEVIA_SANITIZED"):  # the sanitizer reserves terabytes of addresses
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def assert_refused(devia, deck, overrides, words, ranks, flags=()):
    run = devia(deck, overrides, *flags, ranks=ranks, status=2, timeout=60, preexec_fn=cap_memory)
    (message,) = [line for line in run.stderr.splitlines() if line.startswith("devia: error:")]
    for word in words:
        assert word in message
    assert [path.name for path in devia.folder.iterdir() if path.suffix != ".ini"] == []


# The reader's own tests hold every refusal of a value; here is one from each place that can refuse.
CASES = {
    "decimal comma": (edited(DENSITY, "1,5"), {},
                      [f"deck1.ini:{line_of('density')}: initial.density", "decimal comma"]),
    "misspelling": (edited("length", "lenght"), {}, [f":{line_of('length')}: grid.lenght", "grid.length?"]),
    "key twice": (WAVE + "[time]\nend = 1\n", {}, ["time.end", "twice", f":{line_of('end')}"]),
    "no such deck": ("absent.ini", {}, ["absent.ini", "No such file"]),
    "huge deck": (WAVE + "#" * (5 << 20), {}, ["limit of 4 MiB"]),
    "negative density": (WAVE, {"initial.density": "1 + 2*sin(x)"}, ["initial.density", "positive"]),
    "negative in one cell": (WAVE, {"grid.cells": 100000, "grid.length": 100000, "particles.weight": 1,
                                    "initial.density": "abs(x - 1.5) < 0.5 ? -1 : 1"},
                             ["initial.density", "positive"]),
    "unstable step": (edited("[time]", "[time]\nstep = 1"), {"output.interval": 1},
                      [f":{line_of('[time]') + 1}: time.step", "stable"]),
    "too many steps": (WAVE, {"time.end": "1e12", "output.interval": "1e11"}, ["time.end", "limit"]),
    "too many particles": (WAVE, {"particles.weight": "1e-16"}, ["particles.weight", "memory"]),
    "too many a cell": (WAVE, {"particles.weight": "auto", "particles.per_cell": "1e12"},
                        ["particles.per_cell", "memory"]),
    "too many cells": (WAVE, {"grid.cells": "4000x4000x4000", "grid.length": "4*pi, 1, 1"},
                       ["grid.cells", "memory"]),
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("case", CASES)
def test_a_bad_deck_is_refused(devia, case, ranks):
    assert_refused(devia, *CASES[case], ranks)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_misspelt_flag_is_refused(devia, ranks):
    assert_refused(devia, WAVE, {}, ["--overwrite?"], ranks, ["--overwirte"])


def test_more_ranks_than_cells_are_refused(devia):
    assert_refused(devia, WAVE, {"grid.cells": 2}, ["grid.cells", "3 ranks"], ranks=3)


@pytest.mark.skipif(bool(os.environ.get("DEVIA_SANITIZED")), reason="the sanitizer cannot run under a cap")
def test_the_memory_cap_counts(devia):
    overrides = {"run.method": "pic", "particles.weight": "4*pi/2e8"}
    assert_refused(devia, WAVE, overrides, ["particles.weight", "ulimit -v"], ranks=1)
