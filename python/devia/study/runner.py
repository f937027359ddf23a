"""Runs devia for a study, here or through SLURM. Each run keeps its deck, log and output in one folder."""
from __future__ import annotations

import shlex
import shutil
import subprocess
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

from devia.deck import Deck, Overrides
from devia.errors import InputError, ToolError
from devia.output import Output


@dataclass(frozen=True)
class Job:
    name: str
    deck: Deck
    ranks: int | None = None  # None runs the program alone, with no launcher


class Process:
    """A command whose output goes to a log. Leaving the `with` block ends it."""

    def __init__(self, command: Sequence[str], folder: Path, log: Path):
        self.command, self.log = command, log
        if not shutil.which(command[0]):
            raise InputError(f"found no program {command[0]}")
        with log.open("a") as file:
            self.process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=file,
                                            stderr=subprocess.STDOUT)

    def wait(self) -> None:
        if status := self.process.wait():
            tail = "\n".join(self.log.read_text(errors="replace").strip().splitlines()[-20:])
            error = InputError if status == InputError.status else ToolError
            raise error(f"exit {status} from {shlex.join(self.command)}\nThe end of {self.log}:\n{tail}")

    def __enter__(self) -> Process:
        return self

    def __exit__(self, *exception: object) -> None:
        self.process.terminate()
        self.process.wait()


@dataclass
class Runner:
    devia: Path
    folder: Path
    overrides: Overrides = field(default_factory=dict)  # for all runs; `pic.KEY` and `hdp.KEY` for one method
    launcher: Sequence[str] = ("mpirun",)
    sbatch: Sequence[str] | None = None  # the options of sbatch, if runs go through it
    reuse: bool = False  # whether a finished run of the same deck is kept
    ranks: int | None = None  # of a job that names none

    def complete(self, deck: Deck) -> Deck:
        """The deck with the user's overrides."""
        method = deck.choice("run.method", "hdp") + "."
        shared = {key: value for key, value in self.overrides.items() if not key.startswith(("hdp.", "pic."))}
        own = {key[len(method):]: value for key, value in self.overrides.items() if key.startswith(method)}
        return deck.updated({**shared, **own})

    def command(self, job: Job) -> list[str]:
        ranks = job.ranks or self.ranks
        launch = [*self.launcher, "-n", str(ranks)] if ranks else []
        command = [*launch, str(self.devia), f"{job.name}.ini", "--overwrite", "--quiet"]
        if self.sbatch is None:
            return command
        return ["sbatch", "--wait", f"--job-name=devia-{job.name}", f"--output={job.name}.log",
                "--open-mode=append", *self.sbatch, f"--ntasks={ranks or 1}", f"--wrap={shlex.join(command)}"]

    def start(self, job: Job) -> Process | None:
        """None if the run is kept from before."""
        self.folder.mkdir(parents=True, exist_ok=True)
        deck, log = self.folder / f"{job.name}.ini", self.folder / f"{job.name}.log"
        text = self.complete(job.deck).updated({"output.directory": job.name}).ini()
        summary = self.folder / job.name / "summary.json"
        if self.reuse and summary.exists() and deck.exists() and deck.read_text() == text:
            earlier = Output(summary.parent).summary
            if (earlier.get("status"), earlier.get("ranks")) == ("finished", job.ranks or self.ranks or 1):
                return None
        summary.unlink(missing_ok=True)  # it must never vouch for another deck
        deck.write_text(text)
        log.write_text("")
        return Process(self.command(job), self.folder, log)

    def output(self, job: Job) -> Output:
        """A launcher that cannot talk to the MPI library starts lone copies, whose timings would mislead."""
        run, ranks = Output(self.folder / job.name), job.ranks or self.ranks or 1
        if run.summary["ranks"] != ranks:
            raise ToolError(f"{job.name} ran on {run.summary['ranks']} rank(s), not {ranks}: name a launcher "
                            "that suits the MPI library, as in --launcher 'srun --mpi=pmix'")
        return run

    def run_all(self, jobs: Sequence[Job]) -> list[Output]:
        """Jobs for SLURM wait in its queue together. Others run in turn, so that none slows another."""
        outputs = []
        for batch in [jobs] if self.sbatch is not None else [[job] for job in jobs]:
            with ExitStack() as stack:
                processes = [process and stack.enter_context(process) for process in map(self.start, batch)]
                for job, process in zip(batch, processes):
                    if process:
                        process.wait()
                    outputs.append(self.output(job))
                    kept = "" if process else ", kept from before"
                    print(f"  {job.name}: {outputs[-1].summary['wall_seconds']:.2f} s{kept}", flush=True)
        return outputs

    def __call__(self, name: str, deck: Deck) -> Output:
        return self.run_all([Job(name, deck)])[0]
