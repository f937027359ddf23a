"""A deck's keys from Python's values: numbers, text, lists, and arrays, which become tables."""
from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any, Iterator, Mapping

import numpy as np

from devia.deck import Deck
from devia.errors import InputError
from devia.tables import Table

Settings = Mapping[str, Any]


def flattened(settings: Settings, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """{"grid": {"cells": 8}} is {"grid.cells": 8}. A value of None leaves its key out."""
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{name}.")
        elif not re.fullmatch(r"[\w-]+(\.[\w-]+)+", key := f"{prefix}{name}".lower()):
            raise InputError(f"{key!r} is no key; write "
                             '"section.key": value, or section={"key": value}')
        elif value is not None:
            yield key, value


def is_array(key: str, value: Any) -> bool:
    if key.startswith("grid.") or key.endswith(".columns"):
        return False
    return isinstance(value, (tuple, list)) or getattr(value, "ndim", 0) > 0


def spelt(key: str, value: Any) -> str:
    if hasattr(value, "unit") or hasattr(value, "magnitude"):
        raise InputError(f"{key}: has a unit of its own; give a plain number, or text such as \"700*um\"")
    value = np.asarray(value).tolist() if hasattr(value, "ndim") else value
    if isinstance(value, (tuple, list)):
        quoted = key.endswith(".columns")
        return ", ".join(f'"{item}"' if quoted else spelt(key, item) for item in value)
    if isinstance(value, os.PathLike):
        return str(os.fspath(value))
    if callable(value):
        raise InputError(f"{key}: is a function; give a formula as text, or its values as an array")
    return str(value).lower() if isinstance(value, bool) else str(value)


def table_of(key: str, value: Any, box: Deck) -> tuple[Table, str]:
    """The table, and the arguments with which the key calls it."""
    if hasattr(value, "coords"):  # a DataArray
        names = ["t" if name == "time" else name for name in value.dims]
        if not set(names) <= set("xyzt") or not set(value.dims) <= set(value.coords):
            raise InputError(f"{key}: a DataArray needs coordinates among x, y, z and time, not {value.dims}")
        table = Table.checked(key, *(value[name].values for name in value.dims), value.values)
        return table, ", ".join(names)
    if isinstance(value, tuple) and any(np.ndim(part) for part in value):
        table = Table.checked(key, *value)
    else:
        table = Table.over_box(key, value, box.numbers("grid.length"), box.choices("grid.boundary"))
    return table, ", ".join("xyz"[:len(table.axes)])


def keys_of(base: Deck, settings: Settings, stem: Path) -> dict[str, str]:
    """The text of each key. Arrays are saved as STEM_NAME.txt or .h5, and named by whole paths."""
    values = dict(flattened(settings))
    keys = {key: spelt(key, value) for key, value in values.items() if not is_array(key, value)}
    box = Deck({key: text
                for key, text in {**base.values, **keys}.items() if key.startswith(("grid.", "units."))})
    tables = {key: table_of(key, value, box) for key, value in values.items() if key not in keys}
    for key, (table, arguments) in tables.items():
        name = key.removeprefix("table.") if key.startswith("table.") else re.sub(r"\W", "_", key)
        keys[f"table.{name}.file"] = str(table.save(stem.absolute().with_name(f"{stem.name}_{name}")))
        if not key.startswith("table."):
            keys[key] = f"{name}({arguments})"
    return keys


def write_deck(path: Path | str, settings: Settings | None = None, **sections: Settings) -> Path:
    """Writes a deck for `devia`, with its arrays as tables beside it, and returns its path.

    The keys are given as to `devia.run`. Raises InputError if they make no valid deck, and then writes none.
    """
    path = Path(path).expanduser()
    keys = keys_of(Deck({}), {**dict(flattened(settings or {})), **dict(flattened(sections))},
                   path.with_suffix(""))
    for key, text in keys.items():
        if key.endswith(".file") and Path(text).absolute().parent == path.absolute().parent:
            keys[key] = Path(text).name
        elif key.endswith(".file"):
            keys[key] = str(Path(text).expanduser().absolute())
    content = Deck(keys).ini().encode(errors="surrogateescape")
    Deck.parse(content, str(path)).source.ask([])
    path.write_bytes(content)
    return path
