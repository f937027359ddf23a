"""From a deck to the spectral solver's problem, solved on as few points as it needs."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from devia.arrays import Array
from devia.deck import Deck
from devia.errors import InputError, ToolError
from devia.judge.basis import Fields
from devia.judge.spectral import Physics, solve

DEGREES = {"landau": 22, "bgk": 60, "none": 300}
# Points are enough when the last quarter of the spectrum is this far below its peak. What lies beyond
# the spectrum is then some ten times smaller, and below the error of the velocity basis.
SPECTRAL_TAIL = 1e-3
ROUND_OFF = 1e-13


def whole_number(deck: Deck, key: str, default: int, least: int, most: int) -> int:
    value = deck.number(key, str(default))
    if value != int(value) or not least <= value <= most:
        raise InputError(f"{key} must be a whole number from {least} to {most}, not {value:g}")
    return int(value)


def population(deck: Deck, section: str, x: Array, wall: float) -> Array:
    """Density, drift, T_parallel and T_perp at x; beyond the wall lies the mirror image."""
    def profile(key: str, default: str) -> Array:
        return deck.profile(f"{section}.{key}", default, x=np.minimum(x, 2 * wall - x))

    temperature = deck.text(f"{section}.temperature", "1")
    t_x, t_y, t_z = (profile(f"temperature_{axis}", temperature) for axis in "xyz")
    if profile("velocity_y", "0").any() or profile("velocity_z", "0").any() or not np.allclose(t_y, t_z):
        raise InputError(f"[{section}] must be axisymmetric about v_x: no velocity_y or velocity_z, "
                         "and temperature_y equal to temperature_z")
    if not 0 < min(t_x.min(), t_y.min()) <= max(t_x.max(), t_y.max()) < 2:
        raise InputError(f"[{section}] must have temperatures between 0 and 2, where the basis converges")
    drift = np.where(x <= wall, 1, -1) * profile("velocity_x", "0")
    return np.array([profile("density", "1"), drift, t_x, t_y])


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
        model = deck.choice("collisions.model", "none")
        if model not in DEGREES:
            raise InputError(f"collisions.model must be one of {', '.join(DEGREES)}, not {model!r}")
        physics = Physics(landau=deck.number("collisions.coefficient") if model == "landau" else 0.0,
                          bgk=deck.number("collisions.frequency") if model == "bgk" else 0.0,
                          strength=deck.number("field.strength", "1"))
        length = deck.numbers("grid.length")[0]
        if length <= 0:
            raise InputError("grid.length must be positive")
        # A box with reflecting walls is one half of a periodic box that holds its mirror image.
        period = length * (2 if deck.choice("grid.boundary", "periodic") == "reflecting" else 1)
        points = whole_number(deck, "judge.points", 64, 2, 4096)
        sections = sorted({key.rsplit(".", 1)[0] for key in deck.values if key.startswith("initial.")})
        x = np.arange(points) * period / points
        initial = np.array([population(deck, section, x, length) for section in sections or ["initial"]])
        count = repeats(initial)
        degree = whole_number(deck, "judge.degree", DEGREES[model], 4, 80 if model == "landau" else 5000)
        return Problem(initial[..., :points // count], period / count, physics, degree,
                       adaptive="judge.points" not in deck.values)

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
