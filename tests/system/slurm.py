"""A SLURM cluster of one node on the loopback address, with all its files in one scratch folder."""
import contextlib
import ipaddress
import os
import pwd
import re
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from support import MPI_ENVIRONMENT

PATH = os.environ.get("PATH", "") + ":/usr/sbin:/sbin"
HOST = socket.gethostname().split(".")[0]
# cred_expire is also how long a requeued job must wait.
CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.sock,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/pgid
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8
PartitionName=test Nodes=ALL Default=YES State=UP
"""
ENDED = {"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL"}


def obstacle():
    """Why no cluster can be set up here, or None."""
    programs = ["munged", "slurmctld", "slurmd", "sbatch"]
    missing = [name for name in programs if not shutil.which(name, path=PATH)]
    if missing:
        return f"{', '.join(missing)} not found (Debian: slurmctld slurmd slurm-client munge)"
    # The daemons listen on the address of the host's name.
    for name in {HOST, socket.gethostname()}:
        with contextlib.suppress(OSError):
            if ipaddress.ip_address(socket.gethostbyname(name)).is_loopback:
                continue
        return f"the host name {name} does not stand for a loopback address"
    return None


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


class Cluster(contextlib.ExitStack):
    """Daemons and jobs run as the caller, or as `nobody` if that is root."""

    def start(self):
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="devia-slurm.", dir="/tmp")))
        self.user = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
        self.identity = {"user": self.user.pw_uid, "group": self.user.pw_gid, "extra_groups": []}
        if os.geteuid() != 0:
            self.identity = {}
        # A variable of a real cluster, as when the tests run inside a job, must not reach this one.
        foreign = re.compile("S(LURM|BATCH|RUN|QUEUE|CANCEL|CONTROL|INFO)|PMI|DEVIA")
        kept = {name: value for name, value in os.environ.items() if not foreign.match(name)}
        self.environment = {**MPI_ENVIRONMENT, **kept, "PATH": PATH, "HOME": str(self.folder),
                            "TMPDIR": str(self.folder), "SLURM_CONF": str(self.folder / "slurm.conf")}
        self.hand_over(self.folder)
        (self.folder / "slurm.conf").write_text(
            CONFIGURATION.format(host=HOST, ports=free_ports(), user=self.user.pw_name, folder=self.folder))
        key = self.folder / "munge.key"
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        self.hand_over(key)
        self.make_folder("state")
        self.make_folder("spool")

        files = {"socket": "sock", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        self.start_daemon("munged", "-F", "-f", *(f"--{k}={self.folder}/munge.{v}" for k, v in files.items()))
        self.wait_for((self.folder / "munge.sock").exists)
        self.start_daemon("slurmctld", "-D")
        self.start_daemon("slurmd", "-D", "-N", "localhost")
        self.wait_for(lambda: self.run("sinfo", "-h", "-o", "%t", check=False).stdout.strip() == "idle")
        self.callback(self.drain)

    def hand_over(self, path):
        if self.identity:
            os.chown(path, self.user.pw_uid, self.user.pw_gid)

    def make_folder(self, name):
        (self.folder / name).mkdir()
        self.hand_over(self.folder / name)
        return self.folder / name

    def start_daemon(self, *command):
        with open(self.folder / f"{command[0]}.log", "w") as log:
            daemon = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                      cwd=self.folder, env=self.environment, **self.identity)
        self.callback(daemon.wait)
        self.callback(daemon.kill)

    def drain(self):
        jobs = self.run("squeue", "-h", "-o", "%F").stdout.split()
        if jobs:
            self.run("scancel", *jobs, check=False)
            self.wait_for(lambda: not self.run("squeue", "-h").stdout)

    def run(self, *command, cwd=None, check=True, **variables):
        result = subprocess.run(list(map(str, command)), cwd=cwd or self.folder, capture_output=True,
                                text=True, env={**self.environment, **variables}, timeout=120,
                                **self.identity)
        assert not check or result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}{self.logs()}"
        return result

    def logs(self):
        return "".join(f"\n== {log}\n{log.read_text()[-3000:]}" for log in sorted(self.folder.rglob("*.log")))

    def wait_for(self, condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"waited {seconds} s in vain{self.logs()}"
            time.sleep(0.05)

    def record(self, job):
        return dict(re.findall(r"(\w+)=(\S*)", self.run("scontrol", "show", "job", job).stdout))

    def outcome(self, job):
        """Waits until a job has left the queue, and returns its state, exit status and count of requeues."""
        self.wait_for(lambda: self.record(job)["JobState"] in ENDED)
        record = self.record(job)
        return record["JobState"], int(record["ExitCode"].split(":")[0]), int(record["Restarts"])
