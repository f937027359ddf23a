"""Holds a run against the noise-free solution of its deck.

The deck must vary in x alone, and be axisymmetric about v_x. --judge.solver picks the solver:
  spectral   any collisions, if f is smooth in v and has temperatures below 2. It is the default;
  splitting  BGK or no collisions, with trapping or beams. It is the default with field.applied_x;
  harmonic   Landau collisions from a Maxwellian at rest, at any temperature contrast.

Each figure is ||run - exact|| / ||exact - mean(exact)||, in L2 over all cells and snapshots, from
--judge.from=TIME on. A quantity that the exact solution leaves constant is skipped.

Weak collisions, cold beams and sharp profiles need more resolution: raise --judge.degree=N and
--judge.speeds=N (velocity) or --judge.points=N (x) until the figures stop moving. If T rises above
its first maximum, give the harmonic solver a bound as --judge.hottest=T.
"""
from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np

from devia.deck import Deck, parse_with_paths, split_options
from devia.errors import InputError
from devia.judge.compare import errors, exact_averages
from devia.output import Output

USAGE = """%(prog)s [DECK] OUTPUT_DIR [--along NX NY NZ] [--section.key=value ...]
       %(prog)s DECK --table FILE.csv [--section.key=value ...]"""


def write_table(deck: Deck, path: Path) -> None:
    end, cells = deck.number("time.end"), int(deck.numbers("grid.cells")[0])
    interval = deck.number("output.interval")
    times = np.append(np.arange(0, end * (1 - 1e-9), interval), end)
    spacing = deck.numbers("grid.length")[0] / cells
    exact = exact_averages(deck, times, [cells], np.array([spacing]))
    columns = [*np.meshgrid(times, (np.arange(cells) + 0.5) * spacing, indexing="ij"), *exact.values()]
    np.savetxt(path, np.column_stack([column.ravel() for column in columns]), "%.9g", ",",
               header=",".join(["time", "x", *exact]), comments="")


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser("devia-judge", USAGE, __doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("paths", nargs="+", type=Path, metavar="DECK, OUTPUT_DIR",
                        help="without a deck, the run's own deck.ini is used")
    parser.add_argument("--along", type=float, nargs=3, default=(1, 0, 0), metavar=("NX", "NY", "NZ"),
                        help="the run is the deck's wave, laid along this direction of a 2D or 3D box")
    parser.add_argument("--table", type=Path, metavar="FILE.csv", help="write the exact cell averages")
    own, overrides = split_options(arguments)
    args = parse_with_paths(parser, own)
    if len(args.paths) > (1 if args.table else 2):
        parser.error("too many paths")
    source = args.paths[0] / "deck.ini" if args.paths[0].is_dir() else args.paths[0]
    deck = Deck.read(source).updated(overrides)
    if args.table:
        write_table(deck, args.table)
        return
    if not args.paths[-1].is_dir():
        raise InputError(f"{args.paths[-1]} is no output directory; give one, or --table FILE.csv")
    figures = errors(deck, Output(args.paths[-1]), args.along)
    if not figures:
        raise InputError("the deck is an equilibrium: no quantity varies, so none has a relative error")
    for quantity, error in figures.items():
        print(f"{quantity:12s} {100 * error:7.3f} %")
