"""The settings that reach a wanted error in the least time, by the measured errors and their orders."""
from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Iterator, Mapping, Sequence

from devia.output import Output
from devia.study.budget import Budget, Knob

MARGIN = 0.9  # of the target, as the errors are estimates
Factors = Mapping[str, float]  # by knob: how much finer than the deck as given


@dataclass(frozen=True)
class Prices:
    """CPU seconds of the deck as given, and the powers of the cells and the degree in the stepping's."""

    fixed: float
    stepping: float
    dimensions: int

    @staticmethod
    def from_runs(runs: Mapping[str, list[Output]]) -> Prices:
        """Halving the step doubles the stepping, and leaves the set-up and the output."""
        given, halved = (min(run.summary["cpu_seconds"] for run in runs[name]) for name in ("given", "step"))
        stepping = min(max(halved - given, 0.2 * given), given)
        return Prices(given - stepping, stepping, sum(n > 1 for n in runs["given"][0].snapshots[0].shape))

    def seconds(self, finer: Factors) -> float:
        powers = {"cells": self.dimensions, "degree": min(self.dimensions, 2)}
        work = self.stepping
        for name, factor in finer.items():
            work *= factor ** powers.get(name, 1)
        return self.fixed + work


@dataclass(frozen=True)
class Choice:
    keys: Mapping[str, str]
    error: float
    seconds: float


def candidates(knob: Knob) -> list[float]:
    """A resolution is lowered by half at most, beyond which the orders cannot be trusted."""
    if isinstance(knob.value, Sequence):
        few = min(n for n in knob.value if n > 1) < 8
        return [1, 2, 3, 4, 6, 8] if few else [0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8]
    if knob.name == "degree":
        return [degree / knob.value for degree in range(int(knob.value), 32, 2)]
    if knob.name == "speeds":
        return [factor for factor in (0.75, 1, 1.25, 1.5, 2, 3) if 12 <= round(factor * knob.value) <= 256]
    return [2 ** (n / 2) for n in (range(-8, 25) if knob.name == "particles" else range(9))]


def foreseen(budget: Budget, knobs: Sequence[Knob], finer: Factors) -> float:
    """The biases add as if they had one sign."""
    cells, particles = finer.get("cells", 1), finer.get("particles", 1)
    noise = budget.noise * cells**budget.noise_by_cells / particles**0.5
    bias = sum(budget.parts[knob.name] / finer[knob.name] ** knob.order for knob in knobs)
    return float((noise**2 + bias**2) ** 0.5)


def cheapest(budgets: Sequence[Budget], knobs: Sequence[Knob], prices: Prices,
             target: float) -> Choice | None:
    """None if no settings within reach of the extrapolation will do."""
    def choices() -> Iterator[Choice]:
        for factors in itertools.product(*map(candidates, knobs)):
            finer = {knob.name: factor for knob, factor in zip(knobs, factors)}
            # A step that is stable on these cells is known only up to the deck's own, and its Courant number.
            if finer["step"] < max(finer.get("cells", 1), 1):
                continue
            if (error := max(foreseen(budget, knobs, finer) for budget in budgets)) <= MARGIN * target:
                yield Choice(keys_of(knobs, finer, prices.dimensions), error, prices.seconds(finer))

    found = list(choices())
    return min(found, key=lambda choice: choice.seconds) if found else None


def keys_of(knobs: Sequence[Knob], finer: Factors, dimensions: int) -> dict[str, str]:
    keys = {}
    for knob in knobs:
        # The factor on particles is one on their count a cell.
        factor = finer[knob.name] * (finer.get("cells", 1) ** dimensions if knob.key == "particles.weight"
                                     else 1)
        keys[knob.key] = knob.spelt(knob.finer(factor))
    return keys
