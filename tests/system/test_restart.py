"""--restart: on other ranks, to a later end, from damaged files, and from a stored one."""
import shutil
from pathlib import Path

import numpy as np
import pytest
from interruption import DECK, assert_one_error, checkpoints, contents
from support import assert_same_bits, shifted_seed

SAVING = {"checkpoint.interval": 0.25}
STORED = Path(__file__).parent / "stored"
CASES = {
    "landau": {},
    "coarse particles": {"collisions.kernel": "takizuka-abe"},
    "bgk in 2D with walls": {
        "grid.cells": "7, 5", "grid.length": "2*pi, 3", "grid.boundary": "periodic, reflecting",
        "collisions.model": "bgk", "collisions.frequency": 2, "particles.per_cell": 100},
    "pic in 3D": {
        "run.method": "pic", "grid.cells": "5, 4, 3", "grid.length": "2*pi, 3, 3", "particles.per_cell": 50},
    "no particles": {"initial.density": 1}}


@pytest.fixture(scope="module")
def unbroken(module_devia):
    return module_devia(DECK)


@pytest.fixture
def half(devia):
    """A run that has checkpoints at t = 0.25 and at its end, t = 0.5."""
    return devia(DECK, {**SAVING, "time.end": 0.5})


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-100])


def flip_a_byte(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("case, counts", zip(CASES, [(1, 2, 4), (1,), (2,), (4,), (1,)]))
def test_a_checkpoint_of_3_ranks_goes_on_with_others(devia, case, counts):
    overrides = {**CASES[case], "output.phase_space": True}
    whole = devia(DECK, overrides)
    first = devia(DECK, {**overrides, **SAVING, "time.end": 0.5}, ranks=3)
    for ranks in counts:
        copy = shutil.copytree(first.directory, first.directory.with_name(f"on{ranks}"))
        second = devia(DECK, overrides, "--restart", directory=copy, ranks=ranks)
        assert_same_bits(whole, second)
        assert second.summary["particle_steps"] == whole.summary["particle_steps"]
        assert second.summary["submissions"] == 2
        assert second.summary["cpu_seconds"] > first.summary["cpu_seconds"]


def test_multigrid_goes_on_from_the_potential_that_it_had(devia):
    keys = {"field.solver": "multigrid"}
    first = devia(DECK, {**keys, **SAVING, "time.end": 0.5})
    assert_same_bits(devia(DECK, keys), devia(DECK, keys, "--restart", directory=first.directory))


def test_checkpoints_change_nothing_and_the_newest_are_kept(devia, unbroken):
    run = devia(DECK, {"checkpoint.interval": 0.3, "checkpoint.keep": 3})
    assert_same_bits(unbroken, run)
    steps = np.searchsorted(run.history["time"], np.array([0.6, 0.9, 1]) - 1e-9)
    assert [path.name for path in checkpoints(run)] == [f"step_{step}.h5" for step in sorted(set(steps))][-3:]
    assert not checkpoints(unbroken)


def test_a_later_end_keeps_the_stored_interval(devia):
    deck = DECK.replace("interval = 0.25", "")
    first = devia(deck, {**SAVING, "time.end": 0.6})
    longer = devia(deck, {"time.end": 0.75}, "--restart", directory=first.directory)
    assert_same_bits(devia(deck, {"time.end": 0.75, "output.interval": 0.03}), longer)
    assert_same_bits(longer, devia(longer.directory / "deck.ini"))


@pytest.mark.parametrize("damage, ranks", [(cut_short, 1), (flip_a_byte, 2)])
def test_a_damaged_checkpoint(devia, unbroken, half, damage, ranks):
    older, newest = checkpoints(half)
    damage(newest)
    before = contents(half.directory)
    assert_one_error(devia(DECK, {}, f"--restart={newest}", directory=half.directory, status=2), "damaged")
    assert contents(half.directory) == before

    run = devia(DECK, {}, "--restart", directory=half.directory, ranks=ranks)
    assert run.stderr.count(f"{newest.name} is damaged") == 1 and older.name in run.stdout
    assert_same_bits(unbroken, run)

    damage(older)
    before = contents(half.directory)
    refused = devia(DECK, {"time.end": 2}, "--restart", directory=half.directory, status=2)
    assert_one_error(refused, "--overwrite")
    assert contents(half.directory) == before


@pytest.mark.parametrize("read_back", [False, True])
def test_damage_anywhere_in_a_large_checkpoint_is_found(devia, read_back):
    """Only the head of so large a file is sealed, unless the deck asks for more."""
    keys = {"run.method": "pic", "particles.per_cell": 80000, "time.end": 0.02,
            "checkpoint.read_back": read_back}
    (checkpoint,) = checkpoints(devia(DECK, {**keys, "checkpoint.interval": 1}, ranks=2))
    whole = checkpoint.read_bytes()
    assert (b"of the first" in whole[:512]) != read_back
    assert whole.count(b"OHDR\2") == whole[:2**20].count(b"OHDR\2") and len(whole) > 15 * 2**20
    for place in whole.rfind(b"OHDR\2") + 20, len(whole) // 4, len(whole) - 5000:
        checkpoint.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1:])
        assert_one_error(devia(DECK, {**keys, "time.end": 0.03}, f"--restart={checkpoint}", status=2),
                         "damaged")
    checkpoint.write_bytes(whole)
    devia(DECK, {**keys, "time.end": 0.03}, f"--restart={checkpoint}")


def test_a_named_checkpoint(devia, unbroken, half):
    older = checkpoints(half)[0]
    branch = devia(DECK, {}, f"--restart={older}")
    assert list(branch.times) == [0.5, 0.75, 1]
    assert branch.history["step"][0] == int(older.stem[5:]) + 1
    assert branch.snapshots[-1]["E/x"].tobytes() == unbroken.snapshots[-1]["E/x"].tobytes()

    other = devia(DECK, {"run.seed": shifted_seed(2)})
    refused = devia(DECK, {}, f"--restart={older}", directory=other.directory, status=2)
    assert_one_error(refused, "another run")
    assert_one_error(devia(DECK, {}, "--restart=missing.h5", status=2), "missing.h5")
    assert_same_bits(unbroken, devia(DECK, {}, f"--restart={older}", directory=half.directory))


def test_one_command_serves_every_submission(devia, unbroken):
    run = devia(DECK, {}, "--restart")
    assert_same_bits(unbroken, run)
    before = contents(run.directory)
    assert "already finished" in devia(DECK, {}, "--restart", directory=run.directory).stdout
    longer = devia(DECK, {"time.end": 2}, "--restart", directory=run.directory, status=2)
    assert_one_error(longer, "time.end", "without a checkpoint")
    assert contents(run.directory) == before

    (run.directory / "summary.json").unlink()
    assert_same_bits(unbroken, devia(DECK, {}, "--restart", directory=run.directory))


def test_another_grid_or_plasma_is_refused_by_name(devia, half):
    before = contents(half.directory)
    for key, value, ranks in [("grid.cells", 14, 3), ("collisions.coefficient", 6, 1)]:
        run = devia(DECK, {key: value}, "--restart", directory=half.directory, status=2, ranks=ranks)
        assert_one_error(run, key)
        elsewhere = devia(DECK, {key: value}, f"--restart={checkpoints(half)[0]}", status=2)
        assert_one_error(elsewhere, key)
        assert not elsewhere.directory.exists()
    assert contents(half.directory) == before


@pytest.mark.parametrize("checkpoint", ["format_1.h5", "format_2.h5"])
def test_a_stored_checkpoint_is_still_read(devia, checkpoint):
    """stored/write.sh wrote it at t = 0.5. The wave goes on as the judge says it should from t = 0.

    The deck stays as its user wrote it, with no run.method, and a restart cannot change the seed.
    """
    run = devia(STORED / "wave.ini", {"time.end": 1.5, "run.seed": 1}, f"--restart={STORED / checkpoint}",
                ranks=2)
    assert list(run.times) == [0.75, 1, 1.25, 1.5]
    np.testing.assert_allclose(run.history["mass"], 4 * np.pi, rtol=1e-12)
    assert run.history["coarse"][0] > 0
    assert run.errors()["E_x"] < 0.008  # the stored noise gives 0.62 % with AVX2, 0.61 % in plain C++
