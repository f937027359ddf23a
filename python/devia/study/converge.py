"""Error bars for a deck, from runs with other seeds and with each of its resolutions refined."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Mapping, Sequence

import numpy as np

from devia.arrays import Array
from devia.deck import Deck
from devia.errors import InputError, ToolError
from devia.output import Output
from devia.study import error_bars
from devia.study.budget import Budget, Knob, Series, budget_of
from devia.study.cheapest import Prices, cheapest
from devia.study.report import Report, Row, escaped
from devia.study.runner import Runner

Fields = dict[str, Array]
DERIVED = ("heat_flux_local", "knudsen", "stress_")  # meshes that follow from others
QUIET = {"output.phase_space": False, "output.particles": False, "checkpoint.interval": "none"}


def fields_of(run: Output, shape: Sequence[int]) -> Fields:
    """Each mesh, indexed [time][x][y][z], averaged onto `shape` cells."""
    fields = {}
    for name in run.snapshots[0].names:
        if not name.startswith(DERIVED):
            mesh = run.mesh(name)
            blocks = mesh.reshape(len(mesh), *(n for own, cells in zip(mesh.shape[1:], shape)
                                               for n in (cells, own // cells)))
            fields[name.replace("/", "_")] = blocks.mean(axis=tuple(range(2, blocks.ndim, 2)))
    return fields


def usual_step(run: Output) -> float:
    """Half of the run's time passes in steps that are no longer than this."""
    steps = np.sort(np.diff(run.history["time"]))
    return float(steps[np.searchsorted(np.cumsum(steps), steps.sum() / 2)])


def knobs_of(deck: Deck, run: Output) -> list[Knob]:
    """What limits this run's accuracy. The cells are refined at the shorter step, which they may need."""
    cells, step = [int(n) for n in deck.numbers("grid.cells")], usual_step(run)
    knobs = [Knob("step", "time.step", step, 0.5, order=2)]
    if max(cells) > 1:
        knobs.append(Knob("cells", "grid.cells", cells, 2, order=2, after="step"))
    if harmonics := run.summary.get("harmonics"):
        degree, speeds = harmonics["degree"], harmonics["speeds"]
        more = min(degree + 4, 31), min(round(1.5 * speeds), 256)
        knobs += [Knob("degree", "harmonics.degree", degree, more[0] / degree, order=4),
                  Knob("speeds", "harmonics.speeds", speeds, more[1] / speeds, order=4)]
    elif deck.resolved.get("particles.weight", "auto") != "auto":
        knobs.append(Knob("particles", "particles.weight", deck.number("particles.weight"), 0.25, order=1))
    else:
        knobs.append(Knob("particles", "particles.per_cell", deck.number("particles.per_cell"), 4, order=1))
    return [knob for knob in knobs if knob.factor != 1]


def error_rows(budgets: Mapping[str, Budget]) -> list[Row]:
    return [{"field": name, "error_percent": 100 * budget.error, "noise_percent": 100 * budget.noise,
             **{f"{knob}_percent": 100 * part for knob, part in budget.parts.items()}}
            for name, budget in budgets.items()]


@dataclass(frozen=True)
class Converge:
    deck: Deck
    seeds: int
    target: float
    wanted: Sequence[str]  # the fields, or their meshes, that are to reach the target

    def __call__(self, runner: Runner, report: Report) -> None:
        deck = self.deck.updated(QUIET)
        first = runner("given_1", deck)
        noisy = "harmonics" not in first.summary
        if not noisy:
            deck = deck.updated({"run.method": "harmonics"})
        known = fields_of(first, first.snapshots[0].shape)
        if unknown := [name for name in self.wanted if not any(is_of(field, name) for field in known)]:
            raise InputError(f"--fields: the run has no {unknown[0]}; it has {', '.join(known)}")
        knobs, runs = knobs_of(deck, first), {"given": [first]}
        settings: dict[str, Mapping[str, object]] = {"given": {}}
        for knob in knobs:
            settings[knob.name] = {**settings[knob.after], knob.key: knob.spelt(knob.factor)}
        seed = int(deck.value("run.seed"))
        for name, keys in settings.items():
            own = runs.setdefault(name, [])
            for n in range(len(own), self.seeds if noisy else 1):
                own.append(runner(f"{name}_{n + 1}", deck.updated({**keys, "run.seed": (seed + n) % 2**64})))
        self.write(runs, knobs, report)

    def write(self, runs: Mapping[str, list[Output]], knobs: Sequence[Knob], report: Report) -> None:
        first = runs["given"][0]
        budgets = budgets_of(runs, knobs)
        if not budgets:
            raise ToolError("no field varies by more than its noise, so none has a relative error")
        report.add("## The error of each field")
        report.add(f"The method is {first.summary['method']}. Each error is that of one run of the deck as "
                   "given, in L2 over all cells and snapshots, relative to the field's variation. It joins "
                   "the noise with the sum of the biases, which may cancel. Fields that are constant, or are "
                   "all noise, are left out.")
        report.table("errors", error_rows(budgets))
        methods = {run.summary["method"] for group in runs.values() for run in group}
        if other := methods - {first.summary["method"]}:
            report.add(f"**Some finer runs chose {', '.join(sorted(other))}.** Set run.method to study one "
                       "method.")
        error_bars.write_values(report.folder / "values.csv", first, budgets)
        report.add("values.csv has each field's value and error in every cell and snapshot.")
        report.figure("values", error_bars.figure(first, budgets))

        chosen = {name: budget for name, budget in budgets.items()
                  if any(is_of(name, wanted) for wanted in self.wanted or ("E", "heat_flux"))} or budgets
        report.add(f"## The cheapest settings for {100 * self.target:g} % in {escaped(', '.join(chosen))}")
        prices = Prices.from_runs(runs)
        if choice := cheapest(list(chosen.values()), knobs, prices, self.target):
            report.add("    " + " ".join(f"--{key}={text}" for key, text in choice.keys.items()))
            report.add(f"They should give {100 * choice.error:.2g} % in about {choice.seconds:.2g} s of CPU "
                       f"time, where the deck as given takes {prices.fixed + prices.stepping:.2g} s. That "
                       "follows from each error's order of convergence: run this study on them to confirm.")
        else:
            report.add("That is too far from these runs to foresee. Ask for a larger --target, and study its "
                       "settings.")


def is_of(field: str, name: str) -> bool:
    return field == name or field.rpartition("_")[0] == name


def budgets_of(runs: Mapping[str, list[Output]], knobs: Sequence[Knob]) -> dict[str, Budget]:
    """Of the fields that vary by more than round-off and noise."""
    shape = runs["given"][0].snapshots[0].shape
    fields = {name: [fields_of(run, shape) for run in group] for name, group in runs.items()}
    budgets = {}
    for field, values in fields["given"][0].items():
        series: Series = {name: np.array([own[field] for own in group]) for name, group in fields.items()}
        mesh = field.rpartition("_")[0] if "_" in field else field
        size = max(float(abs(other).max()) for name, other in fields["given"][0].items() if is_of(name, mesh))
        if np.ptp(values) > 1e-11 * size and (budget := budget_of(series, knobs)):
            budgets[field] = budget
    return budgets
