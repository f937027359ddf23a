"""Fixtures of the whole-program tests. They run the program named by $DEVIA, or build/devia."""
import pytest

pytest.register_assert_rewrite("support")

from support import DEVIA, SEED_SHIFT, Runner, shifted_seed  # noqa: E402

# These compare bits with runs that a job script starts, which know nothing of $DEVIA_TEST_SEED.
UNSHIFTED_MODULES = {"test_slurm"}


def runner(folder, request):
    if not DEVIA.is_file():
        pytest.fail(f"{DEVIA} does not exist: build it, or name the program in $DEVIA", pytrace=False)
    shifted = SEED_SHIFT and request.module.__name__ not in UNSHIFTED_MODULES
    return Runner(folder, shifted_seed(1) if shifted else None)


@pytest.fixture
def devia(tmp_path, request):
    """Runs devia in the test's own folder, and checks its exit status.

        run = devia("landau_linear", {"grid.cells": 32, "time.end": 2}, ranks=3)
        run.history["mass"], run.summary["steps"], run.snapshots[-1]["E/x"], run.mesh("density"), run.times
        run.errors()["E_x"]                                  # against the judge, as a fraction
        assert_noise(run.errors()["E_x"], 0.42, 0.08)        # from support: mean and deviation, in per cent
        assert_same_bits(run, other)                         # from support
        devia(deck, {}, "--restart", directory=run.directory)
        devia(deck, {"grid.cels": 8}, status=2).stderr
        run = devia.start(deck); run.process.send_signal(SIGUSR1); run.wait(status=75)

    A deck is an example's name, a path or a deck's text. `timeout` and `env` may be given, and other keywords
    go to Popen. A run keeps what it has read: after a restart, read from the new run. $DEVIA_TEST_SEED
    sets run.seed, unless the overrides do.

    The judge caches each solution, but a fresh machine has none. Its cost grows with time.end, and with A
    times the density. To t = 5 at A = 10, a wave of amplitude up to 0.01 takes about 1 s, one of 0.4 about
    3 s; a uniform plasma, BGK and no collisions take less. So prefer small amplitudes and short runs, and
    keep the plasma, time.end and output.interval the same between tests: cells, method, particles, seed and
    ranks do not enter the solution. `run.errors(degree=14)` takes 0.4 of that; at A = 10 it is itself off by
    0.1 % in E and 0.3 % in heat flux, and at A = 1 by 0.3 % and 3 %.
    """
    with runner(tmp_path, request) as run:
        yield run


@pytest.fixture(scope="module")
def module_devia(tmp_path_factory, request):
    """The same, for a fixture whose run several tests of one file share."""
    with runner(tmp_path_factory.mktemp("shared"), request) as run:
        yield run
