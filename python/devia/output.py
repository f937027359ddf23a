"""Reads an output directory: history, summary, deck and snapshots."""
from __future__ import annotations

import csv
import json
import re
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np

from devia.arrays import Array
from devia.deck import Deck
from devia.errors import InputError


class Columns(dict[str, Array]):
    """The columns of a CSV file of numbers, by name."""

    def __init__(self, path: Path):
        self.path = path
        try:
            text = path.read_text()
            # A run that is still going, or was killed, may end in half a row.
            names, *rows = csv.reader(text[:text.rfind("\n") + 1].splitlines())
            super().__init__(zip(names, np.array(rows, float).reshape(len(rows), len(names)).T))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, csv.Error):
            raise InputError(f"{path} is damaged: expected a header and rows of as many numbers") from None
        if not rows:
            raise InputError(f"{path} has no rows")

    def __missing__(self, name: str) -> Array:
        raise InputError(f"{self.path} has no column {name!r}")


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_text())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} is damaged: expected a JSON object")
    return content


class Snapshot:
    """One openPMD file. `snapshot["E/x"]` reads a mesh; `snapshot["E/x", :, 0]` reads only that part."""

    def __init__(self, path: Path):
        self.path = path
        self.names: list[str] = []
        with self.iteration() as iteration:
            self.step = int(iteration.name.rsplit("/", 1)[1])
            self.si = "unitSystem" in iteration.file.attrs
            self.time = float(iteration.attrs["time"])
            meshes = iteration["meshes"]
            for name, record in meshes.items():
                self.names += [f"{name}/{c}" for c in record] if isinstance(record, h5py.Group) else [name]
            self.shape: tuple[int, ...] = meshes[self.names[0]].shape
            attributes = meshes[self.names[0].split("/")[0]].attrs
            self.spacing: Array = np.atleast_1d(attributes["gridSpacing"])
            self.offset: Array = np.atleast_1d(attributes.get("gridGlobalOffset", 0 * self.spacing))

    @contextmanager
    def iteration(self) -> Iterator[Any]:
        """The file's group /data/STEP."""
        try:
            with h5py.File(self.path, "r") as file:
                (iteration,) = file["data"].values()
                yield iteration
        except (OSError, KeyError, ValueError, IndexError) as error:
            raise InputError(f"{self.path} is no whole snapshot: {error}") from None

    def __getitem__(self, key: str | tuple[Any, ...]) -> Array:
        name, *part = (key,) if isinstance(key, str) else key
        with self.iteration() as iteration:
            return np.asarray(iteration["meshes"][name][tuple(part)])

    def edges(self, axis: int = 0) -> Array:
        return np.asarray(self.offset[axis] + self.spacing[axis] * np.arange(self.shape[axis] + 1))

    def centres(self, axis: int = 0) -> Array:
        return np.asarray(self.edges(axis)[:-1] + self.spacing[axis] / 2)


def nearest(snapshots: list[Snapshot], time: float) -> Snapshot:
    return min(snapshots, key=lambda snapshot: abs(snapshot.time - time))


class Output:
    """An output directory. Each part is read when it is first used, and then kept."""

    def __init__(self, directory: Path | str):
        self.directory = Path(directory)

    @cached_property
    def history(self) -> Columns:
        return Columns(self.directory / "history.csv")

    @cached_property
    def summary(self) -> dict[str, Any]:
        return read_json(self.directory / "summary.json")

    @property
    def phases(self) -> dict[str, float]:
        """Seconds by phase."""
        try:
            return {name: float(seconds) for name, seconds in self.summary["phases"].items()}
        except (KeyError, AttributeError, TypeError, ValueError):
            raise InputError(f"{self.directory / 'summary.json'} has no seconds by phase") from None

    @cached_property
    def deck(self) -> Deck:
        return Deck.read(self.directory / "deck.ini")

    @cached_property
    def si(self) -> bool:
        """Whether the values are in SI, with temperatures in eV."""
        path = self.directory / "deck.ini"
        return path.is_file() and b"[units]\nsystem = si\n" in path.read_bytes()

    @property
    def dimensions(self) -> int:
        return len(self.deck.numbers("grid.cells"))

    @cached_property
    def snapshots(self) -> list[Snapshot]:
        return self.series("fields")

    @cached_property
    def phase_space(self) -> list[Snapshot]:
        return self.series("phase_space", "phase_space")

    @property
    def times(self) -> Array:
        return np.array([snapshot.time for snapshot in self.snapshots])

    def mesh(self, name: str) -> Array:
        """One mesh at every snapshot, indexed [time][x][y][z]."""
        return np.array([snapshot[name] for snapshot in self.snapshots])

    def series(self, stem: str, folder: str = "") -> list[Snapshot]:
        paths = [path for path in (self.directory / folder).glob(f"{stem}_*.h5")
                 if re.fullmatch(rf"{stem}_\d+\.h5", path.name)]
        return sorted(map(Snapshot, paths), key=lambda snapshot: snapshot.step)
