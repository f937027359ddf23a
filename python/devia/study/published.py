"""Two cases of heat flow beside the results of other people's codes, which the user supplies."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Mapping

import numpy as np
from numpy.linalg import norm

from devia.arrays import Array
from devia.deck import Deck
from devia.errors import InputError
from devia.output import Output
from devia.plot.style import LINES, Figure, colour, legend_above, panels
from devia.programs import example
from devia.study.report import Report, Row
from devia.study.runner import Runner

MICRON, PER_SQUARE_CM, TERAWATT_PER_SQUARE_CM, KEV = 1e-6, 1e4, 1e16, 1e3
Curve = tuple[Array, Array]  # against x, in SI and eV


@dataclass(frozen=True)
class Case:
    deck: str  # an example
    source: str
    fluxes: Mapping[str, str]  # the file of each code; the first is the reference
    temperature: str  # the reference's
    window: tuple[float, float]  # of the figure, in µm
    tables: Mapping[str, str]  # keys that name the published initial state

    @property
    def files(self) -> list[str]:
        return [*self.fluxes.values(), self.temperature, *self.tables.values()]


CASES = {
    "ramp": Case("heat_ramp", "M. Holec et al., arXiv:1901.11378", {"Calder": "flux_calder_20ps.txt"},
                 "temperature_calder_20ps.txt", (0, 700), {}),
    "hohlraum": Case("hohlraum", "J. P. Brodrick et al., Phys. Plasmas 24, 092309 (2017)",
                     {"IMPACT": "flux_impact_10ps.txt", "SNB": "flux_snb_10ps.txt",
                      "local law": "flux_local_10ps.txt"},
                     "temperature_impact_10ps.txt", (1200, 1750),
                     {"te": "temperature.txt", "ne": "density.txt", "z": "charge.txt"})}


def read_curve(path: Path, unit: float) -> Curve:
    """Two columns, below a header or none."""
    try:
        lines = path.read_text(errors="replace").splitlines()
        x, values = np.loadtxt(lines[1:] if lines and lines[0].lstrip()[:1].isalpha() else lines, ndmin=2).T
    except ValueError as error:
        raise InputError(f"{path}: expected two columns of numbers: {error}") from None
    if not (np.isfinite([x, values]).all() and (np.diff(x) >= 0).all()):
        raise InputError(f"{path}: expected finite numbers, and a rising x")
    return x * MICRON, values * unit


def comparison(fluxes: Mapping[str, Curve], reference: str, x: Array) -> list[Row]:
    """In L2 over the run's cells."""
    wanted = np.interp(x, *fluxes[reference])
    return [{"code": name, "peak_W_per_cm2": float(flux.max()) / PER_SQUARE_CM,
             "peak_at_um": float(points[flux.argmax()]) / MICRON,
             "peak_difference_percent": 100 * float(flux.max() / fluxes[reference][1].max() - 1),
             "difference_percent": 100 * float(norm(np.interp(x, points, flux) - wanted) / norm(wanted))}
            for name, (points, flux) in fluxes.items()]


def figure(case: Case, run: Output, fluxes: Mapping[str, Curve], temperature: Curve) -> Figure:
    result, (flux_axes, temperature_axes) = panels(1, 2, 2.8, sharex=True)
    for i, (name, (x, flux)) in enumerate(fluxes.items()):
        flux_axes.plot(x / MICRON, flux / TERAWATT_PER_SQUARE_CM, LINES[i % 4], color=colour(i), label=name)
    top = max(flux.max() for name, (_, flux) in fluxes.items() if name != "local law")
    flux_axes.set(xlabel="$x$ (µm)", ylabel="heat flux (TW/cm$^2$)", xlim=case.window,
                  ylim=(0, 1.3 * top / TERAWATT_PER_SQUARE_CM))
    legend_above(flux_axes)
    first, last = run.snapshots[0], run.snapshots[-1]
    curves = {"Devia": (last.centres(), last["temperature"]), next(iter(case.fluxes)): temperature}
    for i, (name, (x, values)) in enumerate(curves.items()):
        temperature_axes.plot(x / MICRON, values / KEV, LINES[i], color=colour(i), label=name)
    temperature_axes.plot(first.centres() / MICRON, first["temperature"] / KEV, ":", color="grey",
                          label="at the start")
    temperature_axes.set(xlabel="$x$ (µm)", ylabel="$T$ (keV)")
    legend_above(temperature_axes)
    return result


@dataclass(frozen=True)
class Published:
    folder: Path  # holds a folder for each case

    def __post_init__(self) -> None:
        if not self.cases:
            raise InputError(f"{self.folder} holds neither of the folders {' and '.join(CASES)}")
        for name, case in self.cases.items():
            if missing := [file for file in case.files if not (self.folder / name / file).is_file()]:
                raise InputError(f"{self.folder / name} lacks {', '.join(missing)}")

    @property
    def cases(self) -> dict[str, Case]:
        return {name: case for name, case in CASES.items() if (self.folder / name).is_dir()}

    def __call__(self, runner: Runner, report: Report) -> None:
        for name, case in self.cases.items():
            folder = (self.folder / name).absolute()
            fluxes = {code: read_curve(folder / file, PER_SQUARE_CM) for code, file in case.fluxes.items()}
            temperature = read_curve(folder / case.temperature, KEV)
            keys = {f"table.{table}.{key}": value for table, file in case.tables.items()
                    for key, value in {"file": folder / file, "columns": "1, 2"}.items()}
            run = runner(name, Deck.read(example(case.deck)).updated(keys).anchored())
            last, reference = run.snapshots[-1], next(iter(fluxes))
            fluxes = {"Devia": (last.centres(), last["heat_flux/x"]), **fluxes}
            report.add(f"## The {name}")
            report.add(f"Devia's {run.summary['method']} on {last.shape[0]} cells took "
                       f"{run.summary['cpu_seconds']:.2g} s of CPU time. The differences are from "
                       f"{reference}, at {last.time / 1e-12:g} ps, in L2 over those cells. "
                       f"The other results are from {case.source}.")
            report.table(name, comparison(fluxes, reference, last.centres()))
            report.figure(name, figure(case, run, fluxes, temperature))
