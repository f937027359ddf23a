"""A job across two hosts: network namespaces of this test's own, joined by one cable and to nothing else."""
import os
import shutil
import signal
import subprocess

import pytest
from interruption import DECK, checkpoints, wait_for
from support import DEVIA, MPIEXEC, ROOT, Run, assert_same_bits, environment, shifted_seed

from devia.deck import options

ADDRESSES = ["192.0.2.1", "192.0.2.2"]  # reserved for examples
KEYS = {"grid.cells": "12, 8", "grid.length": "2*pi, 4", "time.end": 20, "output.interval": 5,
        "run.seed": shifted_seed(1)}


def ip(*words):
    return subprocess.run(["ip", *words], capture_output=True, text=True, check=True).stdout


def end_processes(host):
    for process in ip("netns", "pids", host).split():  # all are descendants of this test
        try:
            os.kill(int(process), signal.SIGKILL)
        except ProcessLookupError:
            pass


@pytest.fixture
def hosts():
    names, made = [f"devia-{os.getpid()}-{n}" for n in (1, 2)], []
    try:
        if not shutil.which("ip") or "Open" not in subprocess.getoutput(f"{MPIEXEC} --version"):
            pytest.skip("needs iproute2 and Open MPI")
        try:
            for name in names:
                ip("netns", "add", name)
                made.append(name)
            ip("link", "add", "cable", "netns", names[0], "type", "veth", "peer", "name", "cable", "netns",
               names[1])
        except subprocess.CalledProcessError as error:
            pytest.skip(f"cannot make network namespaces: {error.stderr}")
        for name, address in zip(names, ADDRESSES):
            ip("-n", name, "address", "add", f"{address}/24", "dev", "cable")
            for device in "lo", "cable":
                ip("-n", name, "link", "set", device, "up")
        yield names
    finally:
        for name in made:
            end_processes(name)
            ip("netns", "delete", name)


@pytest.fixture
def job(hosts, tmp_path):
    """Starts the requeueing job script on the first host, with a rank on each."""
    agent, site, deck = (tmp_path / name for name in ("agent", "site.sh", "deck.ini"))
    agent.write_text(f'#!/bin/sh\nshift\nexec ip netns exec {hosts[1]} unshare --uts sh -c "hostname second; '
                     '$*"\n')
    agent.chmod(0o755)
    site.write_text(f"devia='{DEVIA}'\nlauncher=('{MPIEXEC}' --host {','.join(ADDRESSES)} "
                    f"--mca plm_rsh_agent '{agent}' --mca btl tcp,self --mca mpi_yield_when_idle 1)\n")
    deck.write_text(DECK)
    keys = {**KEYS, "checkpoint.interval": 1, "output.directory": tmp_path / "across"}
    runs = []

    def start():
        runs.append(Run(["ip", "netns", "exec", hosts[0], ROOT / "jobscripts/requeue.sbatch", deck,
                         *options(keys)],
                        tmp_path / "across", deck, keys, env=environment(DEVIA_SITE=str(site))))
        return runs[-1]

    yield start
    for run in runs:
        run.stop()


def test_a_lost_host_costs_only_the_time_since_the_last_checkpoint(devia, hosts, job):
    first = job()
    wait_for(lambda: len(checkpoints(first)) > 1, first)
    end_processes(hosts[1])
    assert first.wait(status=None, timeout=60).returncode not in (0, 75)
    newest = checkpoints(first)[-1]
    second = job().wait()
    assert newest.name in second.stdout and second.summary["ranks"] == 2
    assert_same_bits(devia(DECK, KEYS), second)
