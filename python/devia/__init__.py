"""Runs Devia, and reads, draws and judges its output.

    result = devia.run("wave.ini", {"grid.cells": 128}, ranks=2)
    same = devia.open("wave")
    q = devia.heat_flux(x, density, temperature, charge)

The tools import this file under any Python 3, so what needs NumPy or xarray is loaded on its first use.
"""
import importlib
from typing import TYPE_CHECKING, Any, List

from devia.errors import DeviaWarning, InputError, ToolError

if TYPE_CHECKING:
    from devia.building import write_deck
    from devia.dataset import history, open as open  # noqa: F401
    from devia.flux import heat_flux
    from devia.running import run

# Not `open`, which would hide the built-in one after `from devia import *`.
__all__ = ["run", "history", "heat_flux", "write_deck", "ToolError", "InputError", "DeviaWarning"]
_HOMES = {"run": "running", "open": "dataset", "history": "dataset", "heat_flux": "flux",
          "write_deck": "building"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError("module 'devia' has no attribute {!r}".format(name))
    return getattr(importlib.import_module("devia." + _HOMES[name]), name)


def __dir__() -> List[str]:
    return sorted({*globals(), *_HOMES})
