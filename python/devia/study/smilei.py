"""Reads a Smilei run of examples/smilei/landau.namelist, and holds it against the exact solution."""
from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

import h5py
import numpy as np

from devia import judge
from devia.arrays import Array
from devia.errors import InputError
from devia.study.problems import wave

CELLS = 64
THERMAL_SPEED = 0.05  # of the namelist, in units of c
TIMES = 0.25 * np.arange(21)


@dataclass(frozen=True)
class SmileiRun:
    alpha: float
    error: float
    seconds: float
    particles: int | None  # None without smilei.log
    steps: int


def cpu_seconds(path: Path) -> float:
    """User and system time, from the output of `time -p`."""
    text = path.read_text(errors="replace") if path.is_file() else ""
    times = dict(re.findall(r"^(user|sys) +(\d+(?:[.,]\d+)?)\s*$", text, re.MULTILINE))
    seconds = sum(float(value.replace(",", ".")) for value in times.values())
    if len(times) != 2 or seconds <= 0:
        raise InputError(f"{path} must hold the run's time, as `time -p` prints it")
    return seconds


def electric_field(path: Path) -> tuple[Array, int]:
    """E at the cell centres in Devia's units, a row for each of TIMES, and the number of steps."""
    try:
        with h5py.File(path, "r") as file:
            steps = sorted(file["data"], key=int)
            times = np.array([file["data"][step].attrs["time"] for step in steps])
            field = np.array([file["data"][step]["Ex"][()] for step in steps])
    except (OSError, KeyError, ValueError) as error:
        raise InputError(f"{path} is not the field output of Smilei: {error}") from None
    if field.shape != (len(TIMES), CELLS + 1) or not np.allclose(times, TIMES):
        raise InputError(f"{path} is not a whole run of the namelist: expected Ex on {CELLS} cells "
                         "at t = 0, 0.25, ..., 5")
    return field[:, 1:] / THERMAL_SPEED, int(steps[-1])


def read_smilei(folder: Path, alphas: Sequence[float]) -> SmileiRun:
    """The run's amplitude is told by its first field, which has no noise."""
    field, steps = electric_field(folder / "Fields0.h5")
    seconds = cpu_seconds(folder / "time.txt")
    amplitude = float(np.sqrt(2) * field[0].std())
    alpha = min(alphas, key=lambda alpha: abs(alpha - amplitude))
    if not abs(amplitude / alpha - 1) < 0.05:
        raise InputError(f"the wave in {folder} has the amplitude {amplitude:.2g}, which is not in --alpha")
    exact = judge.exact_averages(wave(alpha), TIMES, [CELLS], np.array([4 * np.pi / CELLS]))["E_x"]
    cosine = np.roll(exact, -CELLS // 8, axis=1)  # the namelist's wave leads by a quarter
    log = folder / "smilei.log"
    count = re.search(r"\(eon\) created with (\d+)", log.read_text(errors="replace") if log.is_file() else "")
    particles = int(count[1]) if count else None
    return SmileiRun(alpha, judge.relative_error(field, cosine), seconds, particles, steps)
