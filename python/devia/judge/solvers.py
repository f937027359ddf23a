"""From a deck to the problem of one of the three solvers."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Protocol

import numpy as np

from devia.arrays import Array
from devia.deck import TOOL_SECTION, Deck
from devia.errors import InputError
from devia.judge import harmonic, splitting
from devia.judge.basis import Fields
from devia.judge.line import Formula, Line, added_physics, check_physics, whole_number
from devia.judge.problem import Problem

KEYS = ["solver", "degree", "speeds", "points", "hottest", "from"]
TRANSPORT = {"ions.charge", "ions.density", "field.model", "field.magnetic_z", "source.heating"}


class Solvable(Protocol):
    @property
    def period(self) -> float:
        """The length over which the solution repeats."""

    def identity(self, end: float) -> tuple[object, ...]:
        """All that the solution up to the time `end` depends on: arrays, and things with an exact repr."""

    def solve(self, times: Array) -> Fields:
        """Profiles over one period, a row for each time."""


@dataclass(frozen=True)
class SplittingProblem:
    initial: Array
    period: float
    bgk: float
    strength: float
    applied: Formula | None
    speeds: int

    @staticmethod
    def from_deck(deck: Deck) -> SplittingProblem:
        check_physics(deck, "splitting", ["none", "bgk"], ["field.applied_x"])
        line = Line.from_deck(deck, 64)
        return SplittingProblem(
            line.populations(), line.period,
            bgk=deck.number("collisions.frequency") if deck.choice("collisions.model") == "bgk" else 0.0,
            strength=deck.number("field.strength"),
            applied=Formula(line, "field.applied_x", odd=True) if added_physics(deck) else None,
            speeds=whole_number(deck, "judge.speeds", 1024, 16, 65536))

    def identity(self, end: float) -> tuple[object, ...]:
        applied = self.applied.identity(end) if self.applied else ()
        return (self.initial, self.period, self.bgk, self.strength, self.speeds, *applied)

    def solve(self, times: Array) -> Fields:
        return splitting.solve(self.initial, self.period, times, bgk=self.bgk, strength=self.strength,
                               applied=self.applied, speeds=self.speeds)


@dataclass(frozen=True)
class HarmonicProblem:
    plasma: harmonic.Plasma
    degree: int
    speeds: int
    hottest: float

    @staticmethod
    def from_deck(deck: Deck) -> HarmonicProblem:
        check_physics(deck, "harmonic", ["landau"], TRANSPORT)
        line, used = Line.from_deck(deck, 128), added_physics(deck)
        if line.walls and "field.magnetic_z" in used:
            raise InputError("the harmonic solver takes field.magnetic_z only in a periodic box")
        (density, drift, temperature, t_perp), *others = line.populations()
        if others or drift.any() or not np.allclose(temperature, t_perp):
            raise InputError("the harmonic solver starts from one population at rest, with one temperature")
        ambipolar = deck.choice("field.model", "poisson") == "ambipolar"
        background = density if ambipolar else np.full_like(density, density.mean())
        plasma = harmonic.Plasma(
            line.period, density, temperature, deck.number("collisions.coefficient"),
            charge=line.profile("ions.charge") if "ions.charge" in used else 0 * density,
            ions=line.profile("ions.density") if "ions.density" in used and not ambipolar else background,
            strength=None if ambipolar else deck.number("field.strength"),
            magnetic=line.profile("field.magnetic_z") if "field.magnetic_z" in used else None,
            heating=Formula(line, "source.heating") if "source.heating" in used else None)
        if (hottest := deck.number("judge.hottest", "0")) < 0:
            raise InputError(f"judge.hottest is a temperature, and cannot be {hottest:g}")
        return HarmonicProblem(plasma, whole_number(deck, "judge.degree", 7, 2, 64),
                               whole_number(deck, "judge.speeds", 40, 8, 512), hottest)

    @property
    def period(self) -> float:
        return self.plasma.length

    def identity(self, end: float) -> tuple[object, ...]:
        parts = dict(vars(self.plasma))
        heating = parts.pop("heating")
        return (*parts.values(), self.degree, self.speeds, self.hottest,
                *(heating.identity(end) if heating else ()))

    def solve(self, times: Array) -> Fields:
        return harmonic.solve(self.plasma, times, degree=self.degree, speeds=self.speeds,
                              hottest=self.hottest)


SOLVERS: dict[str, Callable[[Deck], Solvable]] = {
    "spectral": Problem.from_deck, "splitting": SplittingProblem.from_deck,
    "harmonic": HarmonicProblem.from_deck}


def problem_of(deck: Deck) -> Solvable:
    for key in deck.values:
        if key.startswith(TOOL_SECTION) and key.removeprefix(TOOL_SECTION) not in KEYS:
            raise InputError(f"{key}: unknown key; the judge's are {', '.join(KEYS)}")
    used = added_physics(deck)
    default = "splitting" if "field.applied_x" in used else "harmonic" if used & TRANSPORT else "spectral"
    if (solver := deck.text("judge.solver", default).lower()) not in SOLVERS:
        raise InputError(f"judge.solver must be one of {', '.join(SOLVERS)}, not {solver!r}")
    return SOLVERS[solver](deck)
