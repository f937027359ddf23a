"""The kinetic heat flux of a fixed profile, as a hydrodynamics code would ask for it."""
from __future__ import annotations

import tempfile
import warnings
from typing import Any

import numpy as np

from devia.arrays import Array
from devia.dataset import xr
from devia.errors import DeviaWarning, InputError, ToolError
from devia.running import run
from devia.tables import check_order, finite

SETTLED = 0.005  # the change of q over the last quarter of the run, in L2
RESOLVED = 0.01  # what cell averages lose of the local flux, in L2
CELL_STEPS = 4e4  # cells beyond those that resolve the profile are taken as far as this work pays for them
STEPS_A_CELL = 8.5  # while a thermal electron of the hottest place crosses it
MOST_CELLS = 2048
LONGEST_PATH = 30  # in lengths of the box


def checked(x: Any, **profiles: Any) -> tuple[Array, list[Array]]:
    points = finite("x", x)
    if points.ndim != 1:
        raise InputError(f"x: must have one axis, but has the shape {points.shape}")
    check_order("x", points)
    arrays = []
    for name, given in profiles.items():
        values = finite(name, given)
        if values.shape not in ((), points.shape):
            raise InputError(f"{name}: has the shape {values.shape}, but x has {points.shape}")
        if values.min() <= 0:
            raise InputError(f"{name}: must be positive, but is {values.min():g} at index {values.argmin()}")
        arrays.append(np.broadcast_to(values, points.shape))
    return points, arrays


def between(faces: Array, places: Array, derivative: int = 0) -> Array:
    """The quintic through the six nearest of equally spaced values, at `places` in units of their spacing."""
    first = np.clip(places.astype(int) - 2, 0, len(faces) - 6)
    powers: Any = np.polynomial.polynomial
    coefficients = powers.polyfit(np.arange(6) - 2.5, faces[first + np.arange(6)[:, None]] - faces[first], 5)
    values = powers.polyval(places - first - 2.5, powers.polyder(coefficients, derivative), tensor=False)
    return np.asarray(values if derivative else values + faces[first])


def at_points(averages: Array, shares: Array) -> Array:
    """The smooth flux with these cell averages, at these shares of the box. A wall mirrors it."""
    integral = np.pad(np.append(0, np.cumsum(averages)), 3, "reflect")
    return between(integral, 3 + shares * len(averages), derivative=1)


def loss(x: Array, temperature: Array, cells: int) -> float:
    """How much of the local flux, the slope of T^(7/2), this many cells miss between the points."""
    potential, widths = (temperature / temperature.max()) ** 3.5, np.diff(x)
    seen = between(np.interp(np.linspace(0, x[-1], cells + 1), x, potential), x / x[-1] * cells)
    slopes, seen_slopes = (np.diff(values) / np.maximum(widths, x[-1] / MOST_CELLS)
                           for values in (potential, seen))
    return float(np.linalg.norm(seen_slopes - slopes) / (np.linalg.norm(slopes) or 1))


def cells_for(x: Array, temperature: Array, reach: float) -> int:
    """`reach` is how far a thermal electron flies while q settles."""
    gaps = np.diff(x)
    most = int(np.clip(round(x[-1] / gaps[gaps > 0].min()), 256, MOST_CELLS))
    cells = int(np.clip(np.sqrt(CELL_STEPS * x[-1] / (STEPS_A_CELL * reach)), 32, max(len(x), 256)))
    while cells < most and loss(x, temperature, cells) > RESOLVED:
        cells = round(1.2 * cells)
    if cells >= MOST_CELLS and (missed := loss(x, temperature, MOST_CELLS)) > 5 * RESOLVED:
        warnings.warn(f"temperature: {MOST_CELLS} equal cells miss {100 * missed:.0f} % of its local flux; "
                      "give more as `cells`, or a shorter stretch of x", DeviaWarning, stacklevel=3)
    return min(cells, most)


def settled(keys: dict[str, Any], end: float) -> xr.Dataset:
    """Doubles the run's length until q stops changing."""
    with tempfile.TemporaryDirectory(prefix="devia-") as folder, warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        for _ in range(10):
            said.clear()
            result = run(keys, {"time.end": end, "output.interval": end / 4, "checkpoint.interval": end},
                         directory=folder, restart=True)
            before, last = result.heat_flux_x.values[-2:]
            if np.linalg.norm(last - before) <= SETTLED * np.linalg.norm(last):
                break
            end *= 2
        else:
            raise ToolError(f"the heat flux has not settled after {end / 2:.3g} s")
    for warning in said:
        warnings.warn(warning.message, stacklevel=3)
    return result


def heat_flux(x: Any, density: Any, temperature: Any, charge: Any, *, coulomb_log: Any = None,
              cells: int | None = None) -> xr.DataArray:
    """The electrons' heat flux along x, in W/m², once it has settled on profiles that are held fixed.

    `x` is in m, may rise or fall unevenly, and ends at two reflecting walls. `density` of the electrons in
    m⁻³, `temperature` in eV, the ions' `charge` and `coulomb_log` are numbers, or arrays like x. The default
    logarithm is the NRL formulary's, and the default `cells` follow the profile.

    The coordinate `local` is Spitzer and Härm's flux on the same profiles.
    """
    given = {"initial.density": density, "initial.temperature": temperature, "ions.charge": charge}
    if coulomb_log is not None and not (isinstance(coulomb_log, str) and coulomb_log == "auto"):
        given["collisions.coulomb_log"] = coulomb_log
    points, profiles = checked(x, **{key.split(".")[1]: value for key, value in given.items()})
    order = slice(None, None, 1 if points[-1] > points[0] else -1)
    inside = points - points.min()
    length = float(inside.max())

    # The formulary's collision time only sets the first guess of the run's length.
    n, t, z, *logarithm = profiles
    guess = logarithm[0] if logarithm else np.maximum(2, 24 - np.log(np.sqrt(1e-6 * n) / t))
    tau, speed = 3.44e11 * t**1.5 / (n * z * guess), 4.19e5 * np.sqrt(t.max())
    if (path := speed * tau.max()) > LONGEST_PATH * length:
        raise InputError(f"the mean free path, {path:.3g} m, is {path / length:.3g} times the span of x, so "
                         "no flux settles in it; x must be in m, density in 1/m^3 and temperature in eV")
    end = float(np.clip(3 * length / speed, 4 * tau.max(), 9 * (tau * np.maximum(z, 1)).max()))
    if cells is not None and (cells != int(cells) or cells < 4):
        raise InputError(f"cells: must be a whole number from 4 up, not {cells!r}")
    cells = cells or cells_for(inside[order], t[order], speed * end)
    keys = {key: values[0] if not np.ptp(values) else (inside, values)
            for key, values in zip(given, profiles)}
    result = settled({**keys, "units.system": "si", "run.method": "harmonics", "field.model": "ambipolar",
                      "collisions.model": "landau", "source.hold_temperature": True, "grid.cells": cells,
                      "grid.length": length, "grid.boundary": "reflecting"},
                     max(end, 4 * length / cells / speed))
    kinetic, local = (at_points(result[name].values[-1], inside / length)
                      for name in ("heat_flux_x", "heat_flux_local_x"))
    coordinates = {"x": ("x", points, {"units": "m"}),
                   "local": ("x", local, {"units": "W/m^2"})}
    return xr.DataArray(kinetic, coordinates, "x", "heat_flux",
                        {"units": "W/m^2", "long_name": "heat flux", "cells": cells,
                         "time": result.attrs["time"], "truncation_error": result.attrs["noise_heat_flux"]})
