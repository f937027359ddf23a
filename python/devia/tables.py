"""NumPy arrays as the files that a deck's tables read."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import h5py
import numpy as np

from devia.arrays import Array
from devia.errors import InputError


def finite(name: str, values: Any) -> Array:
    """As floats. What `np.asarray` would drop is refused: a mask, a unit, an imaginary part."""
    if hasattr(values, "unit") or hasattr(values, "magnitude"):
        raise InputError(f"{name}: has a unit of its own; give plain numbers in the deck's units")
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.ma.asarray(values, float)  # type: ignore[no-untyped-call]
    except (TypeError, ValueError):
        raise InputError(f"{name}: is not an array of real numbers") from None
    result: Array = array.filled(np.nan)
    if not np.isfinite(result).all():
        place = np.argwhere(np.atleast_1d(~np.isfinite(result)))[0]
        raise InputError(f"{name}: is NaN, infinite or masked at index {', '.join(map(str, place))}")
    return result


def check_order(name: str, x: Array) -> None:
    steps = np.diff(x)
    if not steps.any():
        raise InputError(f"{name}: needs two or more different points")
    if (back := np.flatnonzero(steps * np.sign(steps[steps != 0][0]) < 0)).size:
        raise InputError(f"{name}: must rise or fall throughout, but turns back at index {back[0] + 1}")


@dataclass(frozen=True)
class Table:
    """`values`, indexed by one to three axes of points."""

    axes: Sequence[Array]
    values: Array

    @staticmethod
    def checked(name: str, *arrays: Any) -> Table:
        """From (x, values), (x, y, values) or (x, y, z, values)."""
        *axes, values = (finite(name, array) for array in arrays)
        if not 1 <= len(axes) <= 3 or [axis.shape for axis in axes] != [(n,) for n in values.shape]:
            raise InputError(f"{name}: points of the shapes {[axis.shape for axis in axes]} do not fit "
                             f"values of the shape {values.shape}; give (x, values), (x, y, values) or "
                             "(x, y, z, values)")
        for axis in axes:
            check_order(f"{name}: each axis", axis)
            if len(axes) > 1 and not np.allclose(np.diff(axis), np.diff(axis).mean(), rtol=1e-4, atol=0):
                raise InputError(f"{name}: with two or three axes, the points must be evenly spaced")
        return Table(axes, values)

    @staticmethod
    def over_box(name: str, given: Any, lengths: Sequence[float], boundaries: Sequence[str]) -> Table:
        """From values at the centres of equal cells that fill the box. They go on beyond its faces."""
        values = finite(name, given)
        if values.ndim != len(lengths) or not values.size:
            raise InputError(f"{name}: an array of the shape {values.shape} does not fit a box with "
                             f"{len(lengths)} of the axes x, y and z")
        axes = [(np.arange(-2, n + 2) + 0.5) * length / n for n, length in zip(values.shape, lengths)]
        for axis, boundary in zip(range(values.ndim), [*boundaries] * 3):
            rim = [(2, 2) if a == axis else (0, 0) for a in range(values.ndim)]
            values = np.pad(values, rim, "wrap" if boundary == "periodic" else "symmetric")
        return Table(axes, values)

    def save(self, stem: Path) -> Path:
        """Columns of text for one axis, and an openPMD file for more."""
        path = stem.with_name(stem.name + (".txt" if len(self.axes) == 1 else ".h5"))
        if len(self.axes) == 1:
            path.write_text("".join(f"{x!r} {y!r}\n"
                                    for x, y in zip(self.axes[0].tolist(), self.values.tolist())))
            return path
        falling = tuple(a for a, axis in enumerate(self.axes) if axis[0] > axis[-1])
        with h5py.File(path, "w") as file:
            mesh = file.create_dataset("data/0/meshes/values", data=np.flip(self.values, falling))
            mesh.attrs.update(gridSpacing=[np.ptp(axis) / (len(axis) - 1) for axis in self.axes],
                              gridGlobalOffset=[axis.min() for axis in self.axes])
        return path
