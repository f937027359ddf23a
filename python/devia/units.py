"""The units of a run's output, and those in which a figure shows it."""
from __future__ import annotations

from dataclasses import dataclass

# By mesh or coordinate, as UDUNITS and pint read them.
SI = {"time": "s", "x": "m", "y": "m", "z": "m", "vx": "m/s", "density": "m^-3", "velocity": "m/s",
      "temperature": "eV", "E": "V/m", "stress": "Pa", "heat_flux": "W/m^2", "heat_flux_local": "W/m^2",
      "knudsen": "1"}
PREFIXES = {"s": [("", 1), ("m", 1e-3), ("µ", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15)],
            "m": [("", 1), ("m", 1e-3), ("µ", 1e-6), ("n", 1e-9)], "eV": [("k", 1e3), ("", 1)]}


def unit_of(name: str, si: bool) -> str:
    """Of a coordinate or a mesh, such as "x" or "heat_flux/x"."""
    return SI.get(name.split("/")[0], "1") if si else "1"


def total_unit(unit: str, dimensions: int) -> str:
    """Of an integral over the box, in which a missing axis counts as 1 m long."""
    return unit + ["/m^2", "/m", ""][dimensions - 1]


@dataclass(frozen=True)
class Shown:
    """A unit for people: values are divided by `size`. Normalised ones have no `name`."""

    size: float = 1
    name: str = ""

    @staticmethod
    def fitting(unit: str, largest: float = 1) -> Shown:
        """With a prefix that suits values up to `largest`."""
        choices = PREFIXES.get(unit, [("", 1)])
        prefix, size = next((choice for choice in choices if largest >= 2 * choice[1]), choices[-1])
        name = prefix + unit.replace("^-3", "$^{-3}$").replace("^2", "$^2$")
        return Shown(size, "" if unit == "1" else name)

    def label(self, symbol: str) -> str:
        return f"{symbol} ({self.name})" if self.name else symbol

    def equation(self, symbol: str, value: float, digits: int = 4) -> str:
        return f"${symbol} = {value / self.size:.{digits}g}$ {self.name}".rstrip()
