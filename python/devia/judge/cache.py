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
from devia.judge.basis import Fields
from devia.judge.problem import Problem

SOLVER_SOURCES = ["basis.py", "landau.py", "spectral.py", "problem.py"]


def cache_path(problem: Problem, times: Array) -> Path:
    settings = (problem.initial.shape, problem.period, problem.physics, problem.degree, problem.adaptive,
                np.round(times, 9).tolist())
    digest = hashlib.sha256(repr(settings).encode() + problem.initial.tobytes())
    for name in SOLVER_SOURCES:
        digest.update(Path(__file__).with_name(name).read_bytes())
    root = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(root, "devia", "judge", f"{digest.hexdigest()[:32]}.npz")


def store(path: Path, fields: Fields) -> None:
    """The file appears whole or not at all, so that jobs which run at once can share the cache."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch, path.name)
        np.savez(draft, **fields)
        draft.replace(path)


def solution(problem: Problem, times: Array) -> Fields:
    path = cache_path(problem, times)
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as stored:
        return dict(stored)
    fields = problem.solve(times)
    with suppress(OSError):  # a home that cannot be written, as on some compute nodes
        store(path, fields)
    return fields
