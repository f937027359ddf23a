"""An SI deck as the normalised one that the solvers take. The constants are SciPy's, not Devia's."""
from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Mapping

import numpy as np
from scipy.constants import e, epsilon_0, m_e

from devia.arrays import Array
from devia.deck import Deck
from devia.errors import InputError

UNIFORM = 0.005  # the spread of the Coulomb logarithm that the solvers' one value may stand for


@dataclass(frozen=True)
class Twin(Deck):
    """`units` has the size of 1 for each kind of quantity, in the deck's own units."""

    units: Mapping[str, float] = field(default_factory=dict)

    def unit(self, name: str) -> float:
        """Of a key or a quantity, such as "initial.velocity_x" or "heat_flux_x"."""
        leaf = name.split(".")[-1]
        return next((size for kind, size in self.units.items() if leaf.startswith(kind)), 1)

    @cached_property
    def resolved(self) -> Mapping[str, str]:
        keys = Deck(self.values, self.source).resolved
        return {key: value for key, value in keys.items() if key != "units.system"}

    def profile(self, key: str, default: str | None = None, **variables: Array) -> Array:
        if self.units and key == "field.strength":
            return np.array(self.unit("density") * e * self.unit("length") ** 2
                            / (epsilon_0 * self.unit("temperature")))
        if self.units and key == "collisions.coefficient":
            return np.array(self.coulomb_log() * self.number("field.strength") ** 2
                            / (2 * np.pi * self.unit("density") * self.unit("length") ** 3))
        points = {name: values * self.unit("end" if name == "t" else "length")
                  for name, values in variables.items()}
        return super().profile(key, default, **points) / self.unit(key)

    def numbers(self, key: str) -> list[float]:
        return [number / self.unit(key) for number in Deck(self.values, self.source).numbers(key)]

    def coulomb_log(self) -> float:
        x = (np.arange(256) + 0.5) / 256 * self.numbers("grid.length")[0]
        values = self.profile("collisions.coulomb_log", x=x)
        if values.std() > UNIFORM * values.mean():
            raise InputError("the judge takes one Coulomb logarithm, but this deck's runs from "
                             f"{values.min():.3g} to {values.max():.3g}; give collisions.coulomb_log as a "
                             "number")
        return float(values.mean())


def twin_of(deck: Deck) -> Twin:
    """In units of the box over 2π, the mean density, and the mean temperature of the first population."""
    if deck.resolved.get("units.system") != "si":
        return Twin(deck.values, deck.source)
    box = deck.numbers("grid.length")[0]
    x = (np.arange(256) + 0.5) / 256 * box
    density = sum(float(deck.profile(key, x=x).mean()) for key in deck.resolved
                  if key.startswith("initial.") and key.endswith(".density"))
    first = next(key for key in deck.resolved if key.startswith("initial.") and ".temperature" in key)
    temperature, length = float(deck.profile(first, x=x).mean()), box / (2 * np.pi)
    speed, pressure = (e * temperature / m_e) ** 0.5, density * e * temperature
    time = length / speed
    return Twin(deck.values, deck.source, {
        "length": length, "end": time, "interval": time, "from": time, "frequency": 1 / time,
        "density": density,
        "velocity": speed, "temperature": temperature, "hottest": temperature, "E_": temperature / length,
        "applied": temperature / length, "magnetic": m_e / (e * time), "stress": pressure,
        "heat_flux": pressure * speed, "heating": pressure / time})
