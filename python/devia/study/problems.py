"""The wave that the paper and the efficiency study solve: rho = 1 + alpha sin x on [0, 4 pi], T = 1."""
from __future__ import annotations

from devia.deck import Deck

LANDAU = {"collisions.model": "landau", "collisions.coefficient": "10"}


def wave(alpha: float, bgk: float | None = None) -> Deck:
    """With Landau collisions at A = 10, or BGK collisions of the given frequency."""
    collisions = LANDAU if bgk is None else {"collisions.model": "bgk", "collisions.frequency": f"{bgk:g}"}
    return Deck({"run.method": "hdp", "grid.cells": "64", "grid.length": "4*pi", "time.end": "5",
                 "initial.density": f"1 + {alpha:g}*sin(x)", "initial.temperature": "1", **collisions,
                 "output.interval": "0.25"})
