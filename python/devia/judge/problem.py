"""From a deck to the spectral solver's problem, solved on as few points as it needs."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from devia.arrays import Array
from devia.deck import Deck
from devia.errors import InputError, ToolError
from devia.judge.basis import Fields
from devia.judge.line import Line, check_physics, whole_number
from devia.judge.spectral import Physics, solve

DEGREES = {"landau": 22, "bgk": 60, "none": 300}
# Points are enough when the last quarter of the spectrum is this far below its peak. What lies beyond
# the spectrum is then some ten times smaller, and below the error of the velocity basis.
SPECTRAL_TAIL = 1e-3
ROUND_OFF = 1e-13


def spectrum(profiles: Array) -> Array:
    """The largest amplitude of each Fourier mode over all the profiles, with the mean left out."""
    points = profiles.shape[-1]
    amplitudes: Array = abs(np.fft.rfft(profiles.reshape(-1, points))).max(axis=0) / points
    amplitudes[0] = 0
    return amplitudes


def resolved(profiles: Array, points: int) -> bool:
    amplitudes = spectrum(profiles)
    floor = ROUND_OFF * abs(profiles).max()
    return bool(amplitudes[3 * points // 8:].max() <= SPECTRAL_TAIL * amplitudes.max() + floor)


def repeats(profiles: Array) -> int:
    """How many times the profiles repeat themselves in the box."""
    present = np.flatnonzero(spectrum(profiles) > ROUND_OFF * abs(profiles).max())
    return int(np.gcd.reduce([profiles.shape[-1], *present]))


@dataclass(frozen=True)
class Problem:
    """One period of a deck's initial state, with all that its solution depends on."""

    initial: Array  # as `solve` takes it
    period: float
    physics: Physics
    degree: int
    adaptive: bool  # whether fewer points than those of `initial` may be used

    @staticmethod
    def from_deck(deck: Deck) -> Problem:
        check_physics(deck, "spectral", DEGREES)
        model, line = deck.choice("collisions.model"), Line.from_deck(deck, 64)
        physics = Physics(landau=deck.number("collisions.coefficient") if model == "landau" else 0.0,
                          bgk=deck.number("collisions.frequency") if model == "bgk" else 0.0,
                          strength=deck.number("field.strength"))
        initial = line.populations()
        if initial[:, 2:].max() >= 2:
            raise InputError("the spectral solver needs temperatures between 0 and 2, where its basis "
                             "converges; try --judge.solver=splitting or --judge.solver=harmonic")
        count = repeats(initial)
        degree = whole_number(deck, "judge.degree", DEGREES[model], 4, 80 if model == "landau" else 5000)
        return Problem(initial[..., :line.points // count], line.period / count, physics, degree,
                       adaptive="judge.points" not in deck.values)

    def identity(self, end: float) -> tuple[object, ...]:
        return self.initial, self.period, self.physics, self.degree, self.adaptive

    def solve(self, times: Array) -> Fields:
        """Profiles over one period, a row for each time."""
        most = self.initial.shape[-1]
        fewer = [n for n in (8, 16, 32) if self.adaptive and n < most and resolved(self.initial, n)]
        for points in fewer + [most]:
            with np.errstate(all="ignore"):
                fields = solve(self.initial[..., ::most // points], self.period, times, self.physics,
                               self.degree)
            profiles = np.array(list(fields.values()))
            finite = np.isfinite(profiles).all()
            if finite and resolved(profiles, points):
                break
        if not finite:
            raise ToolError("the spectral solution diverges: the plasma is too far from the unit Maxwellian, "
                            "or needs a higher --judge.degree or --judge.points")
        return fields
