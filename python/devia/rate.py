"""The growth or damping rate of a wave, from its field energy."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from devia.arrays import Array
from devia.errors import InputError


@dataclass(frozen=True)
class Rate:
    """The field energy, or its envelope, is exp(offset + 2 growth t) between `start` and `end`."""

    growth: float  # of the amplitude; negative for a damped wave
    frequency: float | None  # None where the energy does not oscillate
    offset: float
    start: float
    end: float

    def energy(self, time: Array) -> Array:
        return np.asarray(np.exp(self.offset + 2 * self.growth * time))


def peaks(time: Array, level: Array) -> tuple[Array, Array]:
    """The maxima of log(energy) that stand a factor of 2 above the troughs beside them."""
    from scipy.signal import find_peaks  # slow to load, and seldom needed

    tops = []
    for i in find_peaks(level, prominence=np.log(2))[0]:
        a, b, c = np.polyfit(time[i - 1:i + 2] - time[i], level[i - 1:i + 2], 2)
        tops.append((time[i] - b / (2 * a), c - b * b / (4 * a)) if a < 0 else (time[i], level[i]))
    times, levels = np.reshape(tops, (-1, 2)).T
    return times, levels


def fit_rate(time: Array, energy: Array, start: float, end: float) -> Rate:
    """Fits a line to log(energy): through its peaks if it has several in the window, else through all."""
    time, level = time[energy > 0], np.log(energy[energy > 0])
    inside = (start <= time) & (time <= end)
    if inside.sum() < 3:
        raise InputError(f"fewer than 3 steps between t = {start:g} and {end:g} have a field energy to fit")
    times, levels = peaks(time, level)
    chosen = (start <= times) & (times <= end)
    if chosen.sum() == 1:
        raise InputError(f"the field energy has only one peak between t = {start:g} and {end:g}; "
                         "give a window with two or more, or with none")
    frequency = None
    if chosen.any():
        times, levels = times[chosen], levels[chosen]
        frequency = float(np.pi / np.polyfit(np.arange(len(times)), times, 1)[0])  # two peaks a period
    else:
        times, levels = time[inside], level[inside]
    slope, offset = np.polyfit(times, levels, 1)
    return Rate(float(slope / 2), frequency, float(offset), float(times[0]), float(times[-1]))
