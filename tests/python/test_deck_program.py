"""devia-deck, as a shell script uses it."""
import subprocess

import pytest

from devia.programs import find_deck_reader


@pytest.fixture
def ask(tmp_path):
    (tmp_path / "box.ini").write_text("[grid]\ncells = 8x4\nlength = 2*4 1\n[time]\nend = 2\n"
                                      "[initial]\ndensity = 1 + X + 10*y\n")

    def run(*arguments, points="", status=0):
        done = subprocess.run([find_deck_reader(), *arguments], cwd=tmp_path, input=points, text=True,
                              capture_output=True)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


def test_values_are_resolved_or_as_given(ask):
    lines = ask("box.ini", "--time.end=40").splitlines()
    assert {"grid.length = 8, 1", "output.interval = 2", "run.seed = 1"} < set(lines)
    assert ask("box.ini", "--get=output.directory") == "box\n"
    assert ask("box.ini", "--get=output.directory", "--name=decks/other.ini") == "other\n"
    assert ask("box.ini", "--given").splitlines()[:2] == ["grid.cells = 8x4", "grid.length = 2*4 1"]


def test_formula_is_evaluated_at_each_line(ask):
    assert ask("box.ini", "--evaluate=initial.density", "--at=yx", points="1 0.5\n\n2 0") == "11.5\n21\n"
    assert ask("box.ini", "--evaluate=time.end", "--formula=2^10", "--at=") == "1024\n"


@pytest.mark.parametrize("arguments, points, cause", [
    ("", "", "no deck"), ("absent.ini", "", "absent.ini: cannot read"),
    ("box.ini --time.end=-1", "", "time.end: must be positive"),
    ("box.ini --get=time.ends", "", "nearest key is time.end"), ("box.ini --get", "", "--get=VALUE"),
    ("box.ini --get=time.end --given", "", "give one of"), ("box.ini --binary", "", "needs --evaluate"),
    ("box.ini --given --time.end=1", "", "takes no others"),
    ("box.ini --evaluate=run.balance", "1", "run.balance: unknown variable"),
    ("box.ini --evaluate=initial.density", "1", "depends on y"),
    ("box.ini --evaluate=initial.density --at=xyx", "", "at most once"),
    ("box.ini --evaluate=initial.density --at=xy", "1 2\n3\n", "point 2"),
    ("box.ini --evaluate=initial.density --at=xy", "1 2 3\n", "point 1"),
    ("box.ini --evaluate=initial.density --at=xy --binary", "nine byte", "point 1")])
def test_bad_request_is_refused_with_its_cause(ask, arguments, points, cause):
    assert cause in ask(*arguments.split(), points=points, status=2)
