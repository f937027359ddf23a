"""Runs the `devia` program for the tests. The `devia` fixture in conftest.py shows how to use it."""
import itertools
import os
import subprocess
from pathlib import Path

import numpy as np

from devia import judge
from devia.deck import Deck, options
from devia.output import Output

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
DEVIA = Path(os.environ.get("DEVIA", ROOT / "build" / "devia")).resolve()
MPIEXEC = os.environ.get("MPIEXEC", "mpirun")

# Open MPI: as root, with more ranks than cores, and without the search for a network that slows each start.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none", "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_ess_singleton_isolated": "1", "OMPI_MCA_odls_base_sigkill_timeout": "0"}
EXACT_COLUMNS = ["step", "time", "positive", "negative", "coarse", "weight", "coarse_weight",
                 "resampled_cells"]

# The head of a deck's text, and the overrides of an example, in a test that is about this method.
HDP_SECTION = "[run]\nmethod = hdp\n"
HDP = {"run.method": "hdp"}
SEED_SHIFT = int(os.environ.get("DEVIA_TEST_SEED") or 0)


def shifted_seed(seed):
    """A test's seed, shifted by $DEVIA_TEST_SEED as in tests/seed.hpp."""
    return seed + 1000 * SEED_SHIFT


def assert_noise(error, mean, deviation, label="error"):
    """Holds an error, as a fraction, below its mean over seeds plus four standard deviations, in per cent.

    A signed error is held on both sides of 0. `pytest -s` shows the figures, to measure them anew. A few
    seeds can give too small a deviation, so take no less than like tests have: for E in 1D, about a fifth of
    the mean. If a change fails here by noise alone, raise the test's particle count and not its limit.
    """
    percent, limit = 100 * error, abs(mean) + 4 * deviation
    print(f"\n{label}: {percent:.4g} %, where {mean} ± {deviation} % is expected")
    assert abs(percent) < limit, f"{label} is {percent:.3g} %, beyond {limit:.3g} %"


def environment(**extra):
    return {**MPI_ENVIRONMENT, **os.environ, **extra}


def command(*arguments, ranks=1):
    """The command line of `devia ARGUMENTS`. One rank runs without a launcher."""
    return ([MPIEXEC, "-n", str(ranks)] if ranks > 1 else []) + [str(DEVIA), *map(str, arguments)]


def deck_of(deck):
    """A Deck from a Deck, a path, a deck's text, or the name of an example."""
    if isinstance(deck, Deck):
        return deck
    return Deck.parse(deck) if isinstance(deck, str) and "\n" in deck else Deck.read(deck_path(deck))


def deck_path(deck):
    return EXAMPLES / f"{deck}.ini" if isinstance(deck, str) and not deck.endswith(".ini") else Path(deck)


class Run(Output):
    """A started `devia` and its output. After `wait`, it has `returncode`, `stdout` and `stderr`."""

    def __init__(self, arguments, directory, deck, overrides, **popen):
        super().__init__(directory)
        self.given_deck, self.overrides = deck, overrides
        self.process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                        stderr=subprocess.PIPE, text=True, errors="replace", **popen)

    def wait(self, status=0, timeout=300):
        """Waits for the end, and checks the exit status unless `status` is None."""
        try:
            self.stdout, self.stderr = self.process.communicate(timeout=timeout)
        finally:
            self.stop()
        self.returncode = self.process.returncode
        assert status in (None, self.returncode), (
            f"{self.process.args} gave exit {self.returncode}, not {status}\n{self.stdout}\n{self.stderr}")
        return self

    def stop(self):
        """SIGTERM comes first, because mpirun passes it on to its ranks."""
        self.process.terminate()
        try:
            self.process.wait(timeout=10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def errors(self, deck=None, along=(1, 0, 0), **resolution):
        """The judge's errors as fractions, by quantity.

        The judge reads the deck and overrides as the test gave them, so a misread deck shows. For a wave
        laid `along` a direction of a 2D or 3D box, `deck` is its 1D deck. `resolution` is degree or points.
        """
        wave = deck_of(self.given_deck).updated(self.overrides) if deck is None else deck_of(deck)
        return judge.errors(wave.updated({f"judge.{key}": n for key, n in resolution.items()}), self, along)


class Runner:
    """Starts runs with `folder` as their working directory. A `seed` is for those that override none."""

    def __init__(self, folder, seed=None):
        self.folder = folder
        self.seed = seed
        self.runs = []
        self.numbers = itertools.count(1)

    def start(self, deck, overrides=None, *flags, ranks=1, directory=None, env=None, **popen):
        number = next(self.numbers)
        if isinstance(deck, str) and "\n" in deck:
            path = self.folder / f"deck{number}.ini"
            path.write_text(deck, encoding="utf-8")
        else:
            path = self.folder / deck_path(deck)
        overrides = dict(overrides or {})
        overrides.setdefault("output.directory", directory or f"run{number}")
        if self.seed is not None:
            overrides.setdefault("run.seed", self.seed)
        arguments = command(path, *options(overrides), *flags, ranks=ranks)
        self.runs.append(Run(arguments, self.folder / overrides["output.directory"], path, overrides,
                             cwd=self.folder, env=environment(**(env or {})), **popen))
        return self.runs[-1]

    def __call__(self, deck, overrides=None, *flags, status=0, timeout=300, **how):
        return self.start(deck, overrides, *flags, **how).wait(status, timeout)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for run in self.runs:
            run.stop()


def assert_same_bits(first, second):
    """Every mesh of every snapshot has the same bits. The sums in the histories may differ by round-off."""
    assert first.snapshots, f"no snapshots in {first.directory}"
    ours, theirs = first.snapshots + first.phase_space, second.snapshots + second.phase_space
    assert [(s.path.name, s.time, s.names) for s in ours] == [(s.path.name, s.time, s.names) for s in theirs]
    for a, b in zip(ours, theirs):
        for name in a.names:
            x, y = a[name], b[name]
            assert x.shape == y.shape, f"{name} in {a.path.name} has the shapes {x.shape} and {y.shape}"
            assert x.tobytes() == y.tobytes(), f"{name} in {a.path.name} differs by {abs(x - y).max():.3g}"
    assert list(first.history) == list(second.history)
    for name, column in first.history.items():
        scale = first.history["mass"][0] if name.startswith("momentum") else abs(column).max()
        tolerance = 0 if name in EXACT_COLUMNS else 1e-12 * scale
        np.testing.assert_allclose(second.history[name], column, rtol=0, atol=tolerance, err_msg=name)
