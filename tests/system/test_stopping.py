"""Signals, limits and kills stop a run, and a restart gives the bits of an unbroken one."""
import os
import random
import resource
import signal
import time
from contextlib import suppress
from pathlib import Path

import pytest
from interruption import (DECK, ENDLESS, assert_goes_on_unbroken, assert_one_error, assert_stopped,
                          caps_memory, checkpoints, contents, rank_ids, under_way, wait_for)
from support import assert_same_bits, shifted_seed

# Slow enough that a second of wall time gives few snapshots.
HEAVY = {**ENDLESS, "particles.per_cell": 10000, "output.interval": 2}


def status_of(pid, label):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(line.split()[1] for line in lines if line.startswith(label))


@pytest.mark.parametrize("name", ["SIGUSR1", "SIGTERM", "SIGINT"])
def test_each_signal(devia, name):
    run = under_way(devia.start(DECK, ENDLESS))
    run.process.send_signal(signal.Signals[name])
    assert_stopped(run, name)
    assert_goes_on_unbroken(devia, run)


def test_a_signal_to_one_rank_stops_all(devia):
    run = under_way(devia.start(DECK, ENDLESS, ranks=3))
    os.kill(rank_ids(run)[-1], signal.SIGTERM)
    assert_stopped(run, "SIGTERM")
    assert_goes_on_unbroken(devia, run, ranks=2)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_signal_during_output(devia, ranks):
    run = under_way(devia.start(DECK, {**ENDLESS, "output.particles": True}, ranks=ranks))
    pid = rank_ids(run)[-1]

    def signalled_while_writing():
        os.kill(pid, signal.SIGSTOP)
        wait_for(lambda: status_of(pid, "State:") == "T", run)
        writing = any(run.directory.glob("fields_*.part*"))
        if writing:
            os.kill(pid, signal.SIGUSR1)
        os.kill(pid, signal.SIGCONT)
        return writing

    wait_for(signalled_while_writing, run)
    assert_stopped(run, "SIGUSR1")
    assert_goes_on_unbroken(devia, run)


def test_the_wall_time(devia):
    run = devia.start(DECK, {**HEAVY, "run.wall_time": "00:00:01"}, ranks=2)
    assert_stopped(run, "wall time")
    assert_goes_on_unbroken(devia, run)


def test_the_limit_of_slurm(devia, tmp_path):
    assert_stopped(devia.start(DECK, HEAVY, env={"SLURM_JOB_END_TIME": str(int(time.time()))}), "wall time")

    squeue = tmp_path / "squeue"
    squeue.write_text('#!/bin/sh\n[ "$*" = "-h -j 40_2 -o %L" ] && echo 0:00\n')
    squeue.chmod(0o755)
    job = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SLURM_JOB_ID": "40"}
    assert "set run.wall_time" in devia(DECK, env=job).stderr
    task = {**job, "SLURM_ARRAY_JOB_ID": "40", "SLURM_ARRAY_TASK_ID": "2"}
    assert_stopped(devia.start(DECK, HEAVY, env=task), "wall time")


@caps_memory
def test_memory_that_runs_out_later(devia):
    run = under_way(devia.start(DECK, ENDLESS))
    limit = 1024 * int(status_of(run.process.pid, "VmSize:")) + 20 * 2**20
    resource.prlimit(run.process.pid, resource.RLIMIT_AS, (limit, limit))
    assert_stopped(run, "memory")
    assert_goes_on_unbroken(devia, run)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_full_disk_leaves_the_last_checkpoint_whole(devia, ranks):
    overrides = {"particles.per_cell": 20000, "checkpoint.keep": 1}
    first = devia(DECK, {**overrides, "checkpoint.interval": 1})
    saved = contents(first.directory / "checkpoints")
    run = devia.start(DECK, {**overrides, **ENDLESS}, "--restart", directory=first.directory, ranks=ranks)
    wait_for(lambda: len(list(run.directory.glob("fields_*.h5"))) > 5, run)
    for pid in rank_ids(run):
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (1_500_000, 1_500_000))
    os.kill(rank_ids(run)[0], signal.SIGUSR1)
    assert_one_error(run.wait(status=1), "cannot write", "checkpoints/step_", "File too large")
    assert run.summary["status"] == "failed"
    assert contents(run.directory / "checkpoints") == saved
    longer = {**overrides, "time.end": 1.5}
    assert_same_bits(devia(DECK, longer), devia(DECK, longer, "--restart", directory=run.directory))


def test_sigkill_at_50_random_moments(devia, tmp_path):
    overrides = {"time.end": 5, "output.interval": 0.125, "checkpoint.interval": 0.1,
                 "output.phase_space": True}
    unbroken = devia(DECK, overrides)
    busy = sum(unbroken.summary["phases"].values())
    moments = random.Random(shifted_seed(4))
    kills = resumed = finished = 0
    while True:
        ranks = moments.choice([1] * 8 + [2, 3])
        run = devia.start(DECK, overrides, "--restart", directory=f"killed{finished}", ranks=ranks,
                          env={"TMPDIR": str(tmp_path)})
        if kills < 50:
            if ranks > 1 or moments.random() < 0.9:  # the other kills fall in the start-up
                run.process.stdout.readline()
            time.sleep(moments.uniform(0, busy / 8))
            with suppress(ProcessLookupError, FileNotFoundError):
                os.kill(moments.choice(rank_ids(run)), signal.SIGKILL)
        run.wait(status=None)
        assert "devia:" not in run.stderr.replace(unbroken.stderr, ""), run.stderr
        if run.returncode != 0:
            assert run.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL), run.stderr
            kills += 1
            resumed += bool(checkpoints(run))
            continue
        assert_same_bits(unbroken, run)
        names = [{path.name for path in contents(each.directory)} for each in (run, unbroken)]
        assert names[0] == names[1]
        finished += 1
        if kills == 50:
            break
    assert resumed > 10
