"""The electrons' conductivity beside published values, and what each method pays for a heat ramp."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

import numpy as np

from devia import judge
from devia.arrays import Array
from devia.deck import Deck, options
from devia.errors import InputError
from devia.output import Columns, Output
from devia.plot.style import Figure, colour, legend_above, literal, log_ticks, panels
from devia.programs import example
from devia.study.report import Report, Row
from devia.study.runner import Runner

# Epperlein and Haines, Phys. Fluids 29, 1029 (1986): the conductivity in n T τ/m, by the ions' charge.
CONDUCTIVITIES = {1: 3.203, 2: 4.931, 4: 6.995, 8: 9.067, 14: 10.50, 30: 11.90, 60: 12.67}
FLUID = 1e-4  # k times the mean free path
NONLOCAL_CHARGE = 8
RAMP = Deck({"grid.cells": "64", "grid.length": "14", "grid.boundary": "reflecting", "time.end": "5.305",
             "output.interval": "5.305", "initial.temperature": "0.575 - 0.425*tanh(x - 9)",
             "ions.charge": "1",
             "field.model": "ambipolar", "collisions.model": "landau", "collisions.coefficient": "9.24"})
# pic cannot take an ambipolar field. This one of Poisson's has 14 Debye lengths in the ramp's width.
POISSON = {"field.model": "poisson", "field.strength": 100}
LADDERS: Mapping[str, Sequence[Mapping[str, object]]] = {
    "harmonics": [{"grid.cells": 20, "harmonics.degree": 1}, {"grid.cells": 24, "harmonics.degree": 3},
                  {"grid.cells": 32}, {"grid.cells": 64}, {"grid.cells": 128}],
    "hdp": [{"particles.per_cell": count} for count in (1000, 4000, 16000)],
    "pic": [{"particles.per_cell": count, **POISSON} for count in (1000, 4000, 16000)]}


def epperlein_short(path: Array, charge: float) -> Array:
    """The conductivity over the local one, by the fit in Phys. Fluids B 3, 3092 (1991). `path` is k λ_ei."""
    their_path = path * charge / np.sqrt(charge + 1) * np.sqrt(2 * np.pi) / (3 * np.pi)
    return np.asarray(1 / (1 + 50 * their_path))


def ji_held(hall: Array) -> tuple[Array, Array]:
    """The conductivities across and around B at Z = 1, by the fits in Phys. Plasmas 20, 042114 (2013)."""
    powers = np.asarray(hall)[..., None] ** np.array([3, 7 / 3, 2, 5 / 3, 1, 0])
    across = ((13 / 4 + np.sqrt(2)) * hall + 0.936
              * 3.204) / (powers @ [1, 2.370, -1.635, 3.791, 1.166, 0.936])
    around = hall * (2.5 * hall + 0.222 / 0.166) / (powers @ [1, -0.110, 0.899, 0.655, 0.343, 0.222])
    return across, around


def conductivities(runner: Runner, charge: float, path: float, hall: float = 0) -> tuple[float, float]:
    """Along the gradient and around B, once the flux of a held wave of T has settled."""
    end = min(max(100 * charge * path, 1), 40)
    run = runner(f"wave_{charge:g}_{path:g}_{hall:g}", Deck.read(example("heat_wave")).updated({
        "ions.charge": charge, "collisions.coefficient": 3 * np.sqrt(2 * np.pi) / (charge * path),
        "field.magnetic_z": hall / path, "source.hold_temperature": True, "time.end": end,
        "output.interval": end}))
    last = run.snapshots[-1]
    slope = 1j * np.fft.rfft(last["temperature"])[1]
    along, around = (float(-(np.fft.rfft(last[f"heat_flux/{a}"])[1] / slope).real / path) for a in "xy")
    return along, around


def comparison(x: Array, ours: Mapping[str, Array], fine: Array, published: Mapping[str, Array],
               labels: tuple[str, str]) -> Figure:
    figure, (axes,) = panels()
    for i, ((name, values), (source, curve)) in enumerate(zip(ours.items(), published.items())):
        axes.plot(fine, curve, color=colour(i), linewidth=0.8, label=source)
        axes.plot(x, values, "o", color=colour(i), label=name)
    axes.set(xscale="log", yscale="log", xlabel=labels[0], ylabel=labels[1])
    log_ticks(axes)
    legend_above(axes, 2)
    return figure


def against_charge(runner: Runner, report: Report) -> None:
    charges, published = (np.array(column, float) for column in zip(*CONDUCTIVITIES.items()))
    ours = np.array([conductivities(runner, charge, FLUID)[0] for charge in charges])
    report.add("## The conductivity against the ions' charge")
    report.table("charge", [
        {"charge": z, "conductivity": a, "published": b, "difference_percent": 100 * (a / b - 1)}
        for z, a, b in zip(charges, ours, published)])
    report.figure("charge", comparison(charges, {"Devia": ours}, charges, {"Epperlein and Haines": published},
                                       ("$Z$", r"$\kappa$ in $nT\tau/m$")))


def against_path(runner: Runner, report: Report) -> None:
    paths, fine = np.logspace(-3, 0, 7), np.logspace(-3, 0)
    ours = np.array([conductivities(runner, NONLOCAL_CHARGE, path)[0] for path in paths])
    ours /= CONDUCTIVITIES[NONLOCAL_CHARGE]
    report.add(f"## The conductivity against the wavelength, at Z = {NONLOCAL_CHARGE}")
    report.add("Epperlein and Short's formula is a rough fit to the decay of a wave. Devia's figure is the "
               "steady flux of a wave that is held, and lies up to twice as high.")
    report.table("path", [{"k_lambda_ei": k, "over_local": a, "published": b}
                          for k, a, b in zip(paths, ours, epperlein_short(paths, NONLOCAL_CHARGE))])
    report.figure("path", comparison(paths, {"Devia": ours}, fine,
                                     {"Epperlein and Short": epperlein_short(fine, NONLOCAL_CHARGE)},
                                     (r"$k\lambda_{ei}$", r"$\kappa$ over the local one")))


def against_field(runner: Runner, report: Report) -> None:
    halls, fine = np.array([0.1, 0.3, 1, 3, 10, 30, 100]), np.logspace(-1, 2)
    across, around = np.transpose([conductivities(runner, 1, FLUID, hall) for hall in halls])
    report.add("## The conductivities against the Hall parameter, at Z = 1")
    report.table("hall", [{"hall": h, "across": a, "published_across": c, "around": b, "published_around": d}
                          for h, a, b, c, d in zip(halls, across, around, *ji_held(halls))])
    fits = dict(zip(["Ji and Held, across B", "Ji and Held, around B"], ji_held(fine)))
    ours = {"Devia, across B": across, "Devia, around B": around}
    labels = r"$\omega_c\tau$", r"$\kappa$ in $nT\tau/m$"
    report.figure("hall", comparison(halls, ours, fine, fits, labels))


def last_error(deck: Deck, run: Output) -> float:
    """Of the heat flux, at the end."""
    return judge.errors(deck.updated({"judge.from": deck.text("time.end")}), run)["heat_flux_x"]


def read_peer(path: Path) -> list[Row]:
    columns = Columns(path)
    if not (np.array([columns["cpu_seconds"], columns["error_percent"]]) > 0).all():
        raise InputError(f"{path}: each time and each error must be positive")
    return [{"method": path.stem, "settings": "", "error_percent": error, "cpu_seconds": seconds}
            for seconds, error in zip(columns["cpu_seconds"], columns["error_percent"])]


def cost_figure(rows: Sequence[Row]) -> Figure:
    figure, (axes,) = panels()
    for i, method in enumerate(dict.fromkeys(str(row["method"]) for row in rows)):
        own = [(row["cpu_seconds"], row["error_percent"]) for row in rows if row["method"] == method]
        axes.plot(*zip(*own), "o-", color=colour(i), label=literal(method))
    axes.set(xscale="log", yscale="log", xlabel="CPU time (s)", ylabel="error of the heat flux (%)")
    legend_above(axes)
    return figure


def cost(runner: Runner, report: Report, peers: Sequence[Row], seeds: int) -> None:
    rows: list[Row] = []
    for method, ladder in LADDERS.items():
        for rung, keys in enumerate(ladder):
            deck = RAMP.updated({"run.method": method, **keys})
            runs = [runner(f"ramp_{method}_{rung}_{seed}", deck.updated({"run.seed": seed}))
                    for seed in range(1, 2 if method == "harmonics" else seeds + 1)]
            errors = [last_error(runner.complete(deck), run) for run in runs]
            rows.append({"method": method, "settings": " ".join(options(keys)),
                         "error_percent": 100 * float(np.sqrt(np.mean(np.square(errors)))),
                         "cpu_seconds": float(np.mean([run.summary["cpu_seconds"] for run in runs]))})
    report.add("## The cost of a heat ramp")
    report.add("The ramp is that of examples/heat_ramp.ini, on 64 cells unless said. The error is the "
               "judge's at the "
               f"end, as the RMS over {seeds} seeds. Times are on one core, set-up included.")
    report.table("ramp", [*rows, *peers])
    report.figure("ramp", cost_figure([*rows, *peers]))


PARTS = ["charge", "path", "hall", "ramp"]


@dataclass(frozen=True)
class Transport:
    parts: Sequence[str]
    seeds: int
    peers: Sequence[Row]

    def __call__(self, runner: Runner, report: Report) -> None:
        for name, part in zip(PARTS, [against_charge, against_path, against_field]):
            if name in self.parts:
                part(runner, report)
        if "ramp" in self.parts:
            cost(runner, report, self.peers, self.seeds)
