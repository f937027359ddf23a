"""A deck as the solvers see it: profiles on a periodic line, and the judge's own keys."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Collection

import numpy as np

from devia.arrays import Array
from devia.deck import Deck
from devia.errors import InputError

# The sections whose keys add physics, and the values with which a key adds none.
PHYSICS = ("field.", "ions.", "source.", "units.")
OFF = ("0", "auto", "none", "poisson", "normalised")


def whole_number(deck: Deck, key: str, default: int, least: int, most: int) -> int:
    value = deck.number(key) if key in deck.values else default
    if value != int(value) or not least <= value <= most:
        raise InputError(f"{key} must be a whole number from {least} to {most}, not {value:g}")
    return int(value)


def added_physics(deck: Deck) -> set[str]:
    """The keys that take a deck beyond Vlasov, Poisson and collisions among electrons."""
    used = {key for key, value in deck.resolved.items() if key.startswith(PHYSICS) and value not in OFF}
    return used - {"field.strength", "field.solver"}


def check_physics(deck: Deck, solver: str, models: Collection[str], keys: Collection[str] = ()) -> None:
    """A solver that left a term out would call a right run wrong."""
    if (model := deck.choice("collisions.model")) not in models:
        raise InputError(f"the {solver} solver cannot take collisions.model = {model}")
    if unknown := added_physics(deck) - set(keys):
        raise InputError(f"the {solver} solver cannot take {', '.join(sorted(unknown))}")


@dataclass(frozen=True)
class Line:
    """Points x_j = j * period / points. A box with walls is one half of it; the other is its mirror image."""

    deck: Deck
    length: float
    walls: bool
    points: int

    @staticmethod
    def from_deck(deck: Deck, points: int) -> Line:
        return Line(deck, deck.numbers("grid.length")[0], deck.choice("grid.boundary") == "reflecting",
                    whole_number(deck, "judge.points", points, 2, 4096))

    @property
    def period(self) -> float:
        return self.length * (2 if self.walls else 1)

    def profile(self, key: str, *, odd: bool = False, times: Array | None = None) -> Array:
        """Indexed [x], or [time][x]. The x component of a vector is `odd`: the mirror turns it round."""
        x = np.arange(self.points) * self.period / self.points
        when = {} if times is None else {"t": times[:, None]}
        values = self.deck.profile(key, None, x=np.minimum(x, 2 * self.length - x), **when)
        return np.where(x <= self.length, values, -values) if odd else values

    def population(self, section: str) -> Array:
        def temperature(axis: str) -> Array:
            own = f"{section}.temperature_{axis}"
            return self.profile(own if own in self.deck.resolved else f"{section}.temperature")

        u_x, u_y, u_z = (self.profile(f"{section}.velocity_{axis}", odd=axis == "x") for axis in "xyz")
        t_x, t_y, t_z = map(temperature, "xyz")
        if u_y.any() or u_z.any() or not np.allclose(t_y, t_z):
            raise InputError(f"[{section}] must be axisymmetric about v_x: no velocity_y or velocity_z, "
                             "and temperature_y equal to temperature_z")
        if min(t_x.min(), t_y.min()) <= 0:
            raise InputError(f"[{section}] must have positive temperatures, at the box's edges too")
        return np.array([self.profile(f"{section}.density"), u_x, t_x, t_y])

    def populations(self) -> Array:
        """Indexed [population][rho, u, T_parallel, T_perp][x]."""
        sections = {key.rsplit(".", 1)[0] for key in self.deck.resolved if key.startswith("initial.")}
        return np.array([self.population(section) for section in sorted(sections)])


@dataclass(frozen=True)
class Formula:
    """A deck's key that varies in space and time, as a solver's drive."""

    line: Line
    key: str
    odd: bool = False

    def __call__(self, times: Array) -> Array:
        return self.line.profile(self.key, odd=self.odd, times=times)

    def identity(self, end: float) -> tuple[object, ...]:
        """The text alone would miss a change in a file that the formula reads."""
        return self.line.deck.resolved[self.key], self.line.walls, self(np.linspace(0, end, 101)[1:])
