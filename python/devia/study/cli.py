"""Runs a study with devia, and writes report.md, its tables as CSV, and its figures.

Any --section.key=value goes into every deck; --hdp.section.key=value and --pic.section.key=value go into
those of one method.
"""
from __future__ import annotations

import argparse
import dataclasses
import io
import math
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Callable

from devia.deck import Deck, split_options
from devia.errors import InputError
from devia.programs import find_devia, find_program
from devia.study import paper, scaling, transport
from devia.study.converge import Converge
from devia.study.efficiency import Efficiency
from devia.study.paper.plan import FULL, QUICK
from devia.study.published import Published
from devia.study.report import Report, escaped, machine
from devia.study.runner import Runner

# A study varies these, so its tables would be wrong if a user fixed them.
VARIED = {"paper": "run.method run.seed particles.weight particles.per_cell grid.cells time.step "
                   "output.phase_space",
          "efficiency": "run.method run.seed particles.weight particles.per_cell initial.density",
          "converge": "", "published": "",
          "transport": "run.method run.seed ions.charge collisions.coefficient field.magnetic_z time.end",
          "scaling": "particles.weight particles.per_cell grid.cells grid.length time.end time.step"}


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
    return int(text)


def counts(text: str) -> list[int]:
    return [count(part) for part in text.split(",")]


def below(limit: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < float(text) < limit:
            raise argparse.ArgumentTypeError(f"expected a number between 0 and {limit:g}, not {text!r}")
        return float(text)

    return number


def words(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{error}: {text}") from None


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser("devia-study", description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    studies = result.add_subparsers(dest="study", required=True)

    def study(name: str, summary: str) -> Callable[..., object]:
        own = studies.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.add_argument("-o", "--output", type=Path, default=Path(f"study_{name}"), metavar="FOLDER",
                         help="(default: %(default)s)")
        own.add_argument("--devia", metavar="PROGRAM", help="(default: $DEVIA, or the one beside this tool)")
        earlier = own.add_mutually_exclusive_group()
        earlier.add_argument("--overwrite", action="store_true", help="replace an earlier study's files")
        earlier.add_argument("--restart", action="store_true", help="keep its finished runs, and do the rest")
        return own.add_argument

    add = study("converge", "the error of each field of a deck, and the cheapest settings for a wanted error")
    add("deck", type=Path, metavar="DECK")
    add("--target", type=below(100), default=1, metavar="PERCENT", help="the error to reach (default: 1)")
    add("--fields", nargs="+", default=[], metavar="NAME", help="that are to reach it (default: E heat_flux)")
    add("--seeds", type=count, default=4,
        help="for a method with particles; two or more (default: %(default)s)")
    add("--ranks", type=count, help="ranks for each run (default: one, with no launcher)")
    add("--launcher", type=words, metavar="COMMAND", help="gets -n RANKS (default: mpirun)")

    add = study("published", "two cases of heat flow beside the results of Calder, IMPACT and SNB")
    add("data", type=Path, metavar="FOLDER", help="holds their results, in ramp/ and hohlraum/")

    add = study("transport", "conductivities beside published values, and the cost of a heat ramp")
    add("--only", nargs="+", choices=transport.PARTS, default=transport.PARTS, help="run these parts")
    add("--seeds", type=count, default=4, help="(default: %(default)s)")
    add("--peer", nargs="+", type=Path, default=[], metavar="NAME.csv",
        help="another code's runs of the ramp, in the columns cpu_seconds and error_percent")

    add = study("paper", "the experiments of Yan's paper")
    add("--quick", action="store_true", help="a few minutes instead of hours: coarser, with fewer particles")
    add("--scheme", choices=["paper", "devia"],
        help="the paper's kernel, resampling and ratio, or Devia's defaults (default: paper; devia if quick)")
    add("--only", nargs="+", choices=list(paper.PARTS), default=list(paper.PARTS), help="run these parts")
    add("--ranks", type=count, help="ranks for each run (default: one, with no launcher)")
    add("--launcher", type=words, metavar="COMMAND", help="gets -n RANKS (default: mpirun)")

    add = study("efficiency", "the error of E against CPU time, for hdp and pic")
    add("--alpha", nargs="+", type=below(1), default=[0.4, 0.1, 0.01, 0.001],
        help="the amplitudes (default: 0.4 0.1 0.01 0.001)")
    add("--seeds", type=count, default=4, help="(default: %(default)s)")
    add("--target", type=below(100), default=1, metavar="PERCENT", help="the error to reach (default: 1)")
    add("--budget", type=below(math.inf), default=240, metavar="SECONDS",
        help="wall time to share among the runs (default: %(default)s)")
    add("--smilei", nargs="+", type=Path, default=[], metavar="FOLDER",
        help="runs of examples/smilei/landau.namelist, each with Fields0.h5 and time.txt")

    add = study("scaling", "strong and weak scaling, by phase")
    add("--ranks", nargs="+", type=counts, help="(default: 1 2 4 8, as far as there are cores)")
    add("--quick", action="store_true", help="a tiny case, to try the launcher; its timings mean nothing")
    add("--kind", nargs="+", choices=scaling.KINDS, default=scaling.KINDS)
    add("--case", nargs="+", choices=scaling.CASES, default=scaling.CASES)
    add("--cells", type=count,
        help="along each axis of the box (strong) or of a rank's tile (weak); a multiple of 16 (default: 64)")
    add("--per-cell", type=count, help="signed particles a cell (default: 500)")
    add("--steps", type=count, help="(default: 80)")
    add("--repeats", type=count, help="the fastest counts (default: 2)")
    add("--launcher", type=words, metavar="COMMAND", help="gets -n RANKS (default: mpirun)")
    add("--sbatch", nargs="?", type=words, const=[], metavar="OPTIONS",
        help="submit each run to SLURM, as in --sbatch='--partition=short --exclusive'")
    return result


def chosen_study(args: argparse.Namespace, runner: Runner) -> Callable[[Runner, Report], None]:
    if args.study == "efficiency":
        return Efficiency(sorted(set(args.alpha)), args.seeds, args.target / 100, args.budget, args.smilei)
    if args.study == "transport":
        peers = [row for path in args.peer for row in transport.read_peer(path)]
        return transport.Transport(args.only, args.seeds, peers)
    if args.study == "published":
        return Published(args.data)
    runner.sbatch = getattr(args, "sbatch", None)
    runner.launcher = args.launcher or ["mpirun"]
    if args.study == "converge":
        if args.seeds < 2:
            raise InputError("--seeds: the noise shows only in two or more")
        # The keys of the command line belong to the deck as given, and so are varied with it.
        deck, runner.overrides = Deck.read(args.deck).updated(runner.overrides).anchored(), {}
        runner.ranks = args.ranks
        return Converge(deck, args.seeds, args.target / 100, args.fields)
    if args.study == "scaling":
        if args.cells and args.cells % scaling.CELLS_A_WAVE:
            raise InputError(f"--cells must be a multiple of {scaling.CELLS_A_WAVE}, not {args.cells}")
        ranks = sorted({n for group in args.ranks for n in group}) if args.ranks else scaling.default_ranks()
        size = (16, 50, 4, 1) if args.quick else (64, 500, 80, 2)
        given = args.cells, args.per_cell, args.steps, args.repeats
        cells, per_cell, steps, repeats = (own or default for own, default in zip(given, size))
        return scaling.Scaling(ranks, cells, per_cell, steps, repeats, list(dict.fromkeys(args.kind)),
                               list(dict.fromkeys(args.case)))
    runner.ranks = args.ranks
    plan = QUICK if args.quick else FULL
    if args.scheme:
        plan = dataclasses.replace(plan, as_printed=args.scheme == "paper")
    if "resampling" in args.only:  # now, not after hours of runs
        find_program(paper.resampling.PROGRAM, [runner.devia.parent])

    def parts(runner: Runner, report: Report) -> None:
        scheme = "the paper's" if plan.as_printed else "Devia's default"
        report.add(f"The runs use {scheme} collisions and resampling. The damping runs have {plan.cells} "
                   f"cells, those in the paper's norm {plan.norm_cells}, and both Δt = Δx/10.")
        for name in dict.fromkeys(args.only):
            paper.PARTS[name](plan, runner, report)

    return parts


def main(arguments: list[str]) -> None:
    own, overrides = split_options(arguments)
    args = parser().parse_args(own)
    for key in overrides:
        if key.endswith(("output.directory", *VARIED[args.study].split())):
            raise InputError(f"--{key}: the {args.study} study sets this key itself")
    runner = Runner(find_devia(args.devia), args.output / "runs", overrides, reuse=args.restart)
    os.environ["DEVIA"] = str(runner.devia)  # so that the devia-deck of the same build reads the decks
    study = chosen_study(args, runner)
    if args.output.exists() and any(args.output.iterdir()) and not (args.overwrite or args.restart):
        raise InputError(f"{args.output} is not empty; give --restart, --overwrite or another --output")
    version = subprocess.run([runner.devia, "--version"], capture_output=True, text=True).stdout
    version = version.split("\n")[0]
    command = shlex.join(["devia-study", *arguments])
    report = Report(args.output, f"# The {args.study} study",
                    escaped(f"Command: {command}. Program: {version}. Started on: {machine()}."))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))  # unwinding ends the run
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a Latin-1 terminal has no Greek
    start = time.monotonic()
    study(runner, report)
    print(f"{report.path} is complete after {time.monotonic() - start:.0f} s")
