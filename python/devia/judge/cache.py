"""Keeps solutions in $XDG_CACHE_HOME/devia/judge (~/.cache by default). Deleting it loses only time."""
from __future__ import annotations

import hashlib
import os
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from devia.arrays import Array
from devia.errors import ToolError
from devia.judge.basis import Fields
from devia.judge.solvers import Solvable


def cache_path(problem: Solvable, times: Array) -> Path:
    digest = hashlib.sha256()
    for part in type(problem).__name__, np.round(times, 9), *problem.identity(round(float(times[-1]), 9)):
        exact = (part.shape, part.tobytes()) if isinstance(part, np.ndarray) else part
        digest.update(f"{exact!r};".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(root, "devia", "judge", f"{digest.hexdigest()[:32]}.npz")


def store(path: Path, fields: Fields) -> None:
    """The file appears whole or not at all, so that jobs which run at once can share the cache."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch, path.name)
        np.savez(draft, **fields)
        draft.replace(path)


def solution(problem: Solvable, times: Array) -> Fields:
    path = cache_path(problem, times)
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
        return dict(stored)
    with np.errstate(all="ignore"):
        fields = problem.solve(times)
    if not all(np.isfinite(profiles).all() for profiles in fields.values()):
        raise ToolError("the solution diverges: raise --judge.points, --judge.speeds or --judge.hottest")
    with suppress(OSError):  # a home that cannot be written, as on some compute nodes
        store(path, fields)
    return fields
