"""A run's output as xarray Datasets."""
from __future__ import annotations

from pathlib import Path
from typing import Any, Sequence

import numpy as np

from devia.errors import InputError, ToolError
from devia.output import Output, Snapshot
from devia.units import total_unit, unit_of

try:
    import xarray as xr
except ImportError as error:
    raise ToolError("devia.run, devia.open and devia.heat_flux need xarray. On Debian: apt-get install "
                    "python3-xarray") from error

__all__ = ["history", "open", "xr"]
LONG_NAMES = {"E": "electric field", "heat_flux_local": "local heat flux", "knudsen": "Knudsen number"}
TOTALS = {"mass": "kg", "momentum": "kg m/s", "energy": "J", "weight": "1"}


def variables(snapshots: Sequence[Snapshot], axes: Sequence[str], si: bool) -> dict[str, Any]:
    """The scalar meshes that repeat the stress are read once."""
    meshes = {name.replace("/", "_"): name for name in sorted(snapshots[0].names, reverse=True)}
    values = np.empty((len(meshes), len(snapshots), *snapshots[0].shape))
    for n, snapshot in enumerate(snapshots):
        with snapshot.iteration() as iteration:
            for k, mesh in enumerate(meshes.values()):
                values[k, n] = iteration["meshes"][mesh][()]
    result = {}
    for (name, mesh), series in zip(meshes.items(), values):
        record, _, component = mesh.partition("/")
        long_name = f"{LONG_NAMES.get(record, record.replace('_', ' '))} {component}".strip()
        result[name] = (["time", *axes], series, {"units": unit_of(mesh, si), "long_name": long_name})
    return dict(sorted(result.items()))


def open(directory: Path | str, times: Sequence[float] | None = None) -> xr.Dataset:
    """The snapshots of a run, over time and the axes of its box, in the deck's units.

    Variables are named like the meshes: `temperature`, `E_x`, `heat_flux_x`. All are read into memory;
    `times` takes only the snapshots nearest to these. The attributes hold the resolved deck and the summary.
    """
    run = Output(Path(directory).expanduser())
    if not run.snapshots:
        cause = "it has no fields_STEP.h5" if run.directory.is_dir() else "there is no such directory"
        raise InputError(f"{directory} is not the output of devia: {cause}")
    snapshots = run.snapshots
    if times is not None:
        snapshots = [snapshots[n] for n in sorted({int(abs(run.times - time).argmin()) for time in times})]
    first = snapshots[0]
    axes = list("xyz"[:len(first.shape)])
    points = {"time": np.array([s.time for s in snapshots]),
              **{a: first.centres(i) for i, a in enumerate(axes)}}
    coordinates = {name: (name, values, {"units": unit_of(name, first.si)})
                   for name, values in points.items()}
    return xr.Dataset(variables(snapshots, axes, first.si), coordinates, attributes(run))


def attributes(run: Output) -> dict[str, Any]:
    """Only text and numbers, so that `to_netcdf` takes them."""
    result = {}
    if (run.directory / "deck.ini").exists():
        result["deck"] = (run.directory / "deck.ini").read_text(errors="replace")
    for name, value in run.summary.items() if (run.directory / "summary.json").exists() else ():
        entries = {f"{name}_{k}": v for k, v in value.items()} if isinstance(value, dict) else {name: value}
        result.update({k: v for k, v in entries.items() if v is not None and name != "phases"})
    return result


def history(directory: Path | str) -> xr.Dataset:
    """The columns of a run's history.csv over time, in the deck's units."""
    run = Output(Path(directory).expanduser())

    def described(name: str) -> tuple[str, Any, dict[str, str]]:
        unit = unit_of(name, run.si)
        for word in TOTALS.keys() & name.split("_") if run.si else ():
            unit = total_unit(TOTALS[word], run.dimensions)
        return "time", run.history[name], {"units": unit}

    return xr.Dataset({name: described(name) for name in run.history if name != "time"},
                      {"time": described("time")})
