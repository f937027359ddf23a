"""A small collisional run, and ways to interrupt it."""
import math
import os
import time
from pathlib import Path

import pytest
from support import HDP_SECTION, assert_same_bits

DECK = HDP_SECTION + """
[grid]
cells = 13
length = 2*pi
[time]
end = 1
[initial]
density = 1 + 0.2*sin(x)
[collisions]
model = landau
coefficient = 5
[particles]
per_cell = 300
[output]
interval = 0.25
"""
# An end that no test reaches, so that a signal always finds the run going.
ENDLESS = {"time.end": 10000}
caps_memory = pytest.mark.skipif("DEVIA_SANITIZED" in os.environ,
                                 reason="the address sanitizer cannot run under ulimit -v")


def wait_for(condition, run):
    """Polls until the condition holds, and returns its value."""
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert run.process.poll() is None, f"the run ended first: {run.wait(status=None).stderr}"
        assert time.monotonic() < deadline
        time.sleep(0.0002)
    return value


def under_way(run):
    wait_for(lambda: len(list(run.directory.glob("fields_*.h5"))) > 1, run)
    return run


def rank_ids(run):
    """The processes of a run's ranks: those that its launcher has started, or its own."""
    lists = Path(f"/proc/{run.process.pid}/task").glob("*/children")
    return [int(word) for path in lists for word in path.read_text().split()] or [run.process.pid]


def checkpoints(run):
    return sorted(run.directory.glob("checkpoints/step_*.h5"), key=lambda path: int(path.stem[5:]))


def contents(directory):
    files = filter(Path.is_file, directory.rglob("*"))
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in files}


def assert_one_error(run, *words):
    errors = [line for line in run.stderr.splitlines() if line.startswith("devia: error:")]
    assert len(errors) == 1 and all(word in errors[0] for word in words), run.stderr


def assert_stopped(run, reason):
    run.wait(status=75)
    assert run.stderr.count("stopped at step") == 1 and reason in run.stderr
    assert run.summary["status"] == "stopped" and reason in run.summary["reason"]
    assert checkpoints(run)[-1].name == f"step_{run.summary['steps']}.h5"
    assert list(run.history["step"]) == list(range(run.summary["steps"] + 1))


def assert_goes_on_unbroken(devia, stopped, ranks=1):
    """Restarts a stopped run, takes it a little further, and compares it with one that was never stopped."""
    # The end lies past the snapshot that the stopped run was heading for, since that has set its steps.
    interval = stopped.overrides.get("output.interval", 0.25)
    end = (math.floor(stopped.summary["time"] / interval) + 1) * interval + 0.75
    overrides = {**stopped.overrides, "time.end": end}
    del overrides["output.directory"]
    overrides.pop("run.wall_time", None)
    resumed = devia(DECK, overrides, "--restart", directory=stopped.directory, ranks=ranks)
    assert "Going on from" in resumed.stdout
    assert_same_bits(devia(DECK, overrides), resumed)
