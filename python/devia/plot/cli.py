"""Draws the output of devia. Several runs are overlaid.

The figures go to plots/ in the first directory. A run that is still going is drawn as far as it has come.
`devia-plot heat OUTPUT_DIR` draws only the heat flux, beside the local and the free-streaming one, and T.
"""
from __future__ import annotations

import argparse
import math
import os
from pathlib import Path
from typing import Iterator, Sequence

from devia.deck import parse_with_paths
from devia.errors import InputError
from devia.output import Output, Snapshot, nearest
from devia.plot import fields, history
from devia.plot.heat import heat
from devia.plot.history import Runs
from devia.plot.phase_space import phase_space
from devia.plot.style import Figure, Typeset, literal, save
from devia.rate import Rate, fit_mode

Figures = Iterator[tuple[str, "Figure | None"]]


def finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser("devia-plot", description=__doc__, allow_abbrev=False,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = result.add_argument
    add("directories", nargs="+", type=Path, metavar="OUTPUT_DIR")
    add("-o", "--output", type=Path, metavar="FOLDER", help="write the figures here")
    add("--format", choices=["png", "pdf", "svg"], default="png")
    add("--labels", nargs="+", metavar="TEXT", help="a name for each run (default: its directory)")
    add("--time", nargs="+", type=finite, metavar="T",
        help="draw the snapshots nearest to these times (default: the last; five for a run's profiles)")
    add("--axis", choices=list(fields.AXES), default="x", help="the direction of profiles and maps")
    add("--fit", nargs=2, type=finite, metavar=("START", "END"),
        help="print and draw the growth rate and frequency of the field between these times")
    return result


def labelled(directories: Sequence[Path], labels: Sequence[str] | None) -> Runs:
    for directory in directories:
        if not (directory / "history.csv").is_file():
            cause = "it has no history.csv" if directory.is_dir() else "there is no such directory"
            raise InputError(f"{directory} is not the output of devia: {cause}")
    if labels is None:
        paths = [Path(os.path.abspath(directory)) for directory in directories]
        common = os.path.commonpath([path.parent for path in paths])
        labels = [os.fsencode(path.relative_to(common)).decode(errors="replace") for path in paths]
    else:
        labels = list(map(Typeset, labels))
    if len(labels) != len(directories):
        raise InputError(f"--labels needs {len(directories)} names, one for each run, not {len(labels)}")
    if len(set(labels)) < len(labels):
        raise InputError(f"a run or a label is given twice: {', '.join(labels)}")
    return {label: Output(directory) for label, directory in zip(labels, directories)}


def fitted(runs: Runs, start: float, end: float) -> dict[str, Rate]:
    rates = {}
    for label, run in runs.items():
        rates[label] = rate = fit_mode(run.history["time"], run.history["field_energy"], start, end)
        form, unit = (".4e", " /s") if run.si else (".4f", "")
        values = [f"growth rate {rate.growth:{form}}{unit}"]
        errors = [f"{rate.growth_error:{form}}"]
        if rate.frequency:
            values.append(f"frequency {rate.frequency:{form}}{unit}")
            errors.append(f"{rate.frequency_error:{form}}")
        print(f"{label}: {', '.join(values)} (uncertain by {' and '.join(errors)})")
    return rates


def chosen(series: list[Snapshot], times: Sequence[float] | None) -> dict[str, Snapshot]:
    """The snapshots to draw, by the end of their figure's name."""
    if not times or not series:
        return {"": snapshot for snapshot in series[-1:]}
    return {f"_t{snapshot.time:g}": snapshot for snapshot in (nearest(series, time) for time in times)}


def own_figures(run: Output, times: Sequence[float] | None, axis: int) -> Figures:
    """Those that cannot be overlaid."""
    yield "maps", fields.maps(run, axis)
    for suffix, snapshot in chosen(run.snapshots, times).items():
        for a, b in fields.planes(snapshot):
            yield f"slice_{fields.AXES[a]}{fields.AXES[b]}{suffix}", fields.slices(snapshot, (a, b))
    for suffix, snapshot in chosen(run.phase_space, times).items():
        yield f"phase_space{suffix}", phase_space(snapshot)


def with_snapshots(runs: Runs, axis: int) -> Runs:
    drawn = {label: run for label, run in runs.items() if run.snapshots}
    for run in drawn.values():
        if axis >= len(run.snapshots[0].shape):
            raise InputError(f"--axis: the box of {run.directory} has no {fields.AXES[axis]} axis")
    return drawn


def heat_figures(runs: Runs, times: Sequence[float] | None, axis: int) -> Figures:
    if not (drawn := with_snapshots(runs, axis)):
        raise InputError("no run has a snapshot to draw")
    for time in times or [min(run.times[-1] for run in drawn.values())]:
        yield f"heat_t{time:g}" if times else "heat", heat(drawn, time, axis)


def figures(runs: Runs, rates: dict[str, Rate], times: Sequence[float] | None, axis: int) -> Figures:
    drawn = with_snapshots(runs, axis)
    yield "field_energy", history.field_energy(runs, rates)
    if any(run.history["weight"].any() for run in runs.values()):
        yield "particles", history.particle_counts(runs)
    yield "conservation", history.conservation(runs)
    yield "phases", history.phases(runs)
    if drawn:
        end = min(run.times[-1] for run in drawn.values())
        default = [end] if len(drawn) > 1 else [end * i / 4 for i in range(5)]
        yield "profiles", fields.profiles(drawn, times or default, axis)
    if any("knudsen" in run.snapshots[0].names for run in drawn.values()):
        yield from heat_figures(runs, times, axis)
    for number, (label, run) in enumerate(runs.items(), 1):
        for name, figure in own_figures(run, times, axis):
            if figure and len(runs) > 1:
                figure.supxlabel(literal(label))
                name += f"_run{number}"
            yield name, figure


def main(arguments: list[str]) -> None:
    args = parse_with_paths(parser(), arguments)
    word = args.directories[0]
    only_heat = str(word) == "heat" and len(args.directories) > 1 and not (word / "history.csv").exists()
    directories = args.directories[only_heat:]
    runs, axis = labelled(directories, args.labels), fields.AXES.index(args.axis)
    rates = fitted(runs, *args.fit) if args.fit else {}
    folder = args.output or directories[0] / "plots"
    drawn = heat_figures(runs, args.time, axis) if only_heat else figures(runs, rates, args.time, axis)
    for name, figure in drawn:
        if figure:
            save(figure, folder / f"{name}.{args.format}")
