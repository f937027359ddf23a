"""The growth or damping rate of a wave, from its field energy."""
from __future__ import annotations

from dataclasses import dataclass, replace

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
    growth_error: float = 0  # one standard deviation
    frequency_error: float = 0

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


def standing_wave(time: Array, parameters: Array) -> Array:
    """The energy of a wave, of a part at rest such as collisions leave, and of a floor of noise."""
    growth, frequency, cosine, sine, rest, decay, floor = parameters
    wave = np.exp(growth * time) * (cosine * np.cos(frequency * time) + sine * np.sin(frequency * time))
    return np.asarray((wave + rest * np.exp(-decay * time)) ** 2 + floor**2)


def fit_wave(time: Array, amplitude: Array, start: Array) -> tuple[Array, Array, float]:
    """The parameters of `standing_wave`, their standard deviations, and the residuals' sum of squares.

    Time runs from 0 to 1. Neighbouring steps share their noise, which the deviations allow for.
    """
    from scipy.optimize import least_squares

    def residuals(parameters: Array) -> Array:
        return np.asarray(np.sqrt(standing_wave(time, parameters)) - amplitude)

    # The part at rest may not grow faster than the wave, or die within a period: it would then stand for
    # noise.
    low = [-np.inf] * 5 + [-max(start[0], 0) - 1e-6, -np.inf]
    high = [np.inf] * 5 + [abs(start[1]) / np.pi, np.inf]
    fit = least_squares(residuals, np.clip(start, low, high), bounds=(low, high), max_nfev=200)
    squares = float(fit.fun @ fit.fun)
    power = abs(np.fft.rfft(fit.fun, 2 * len(time))) ** 2
    correlation = np.fft.irfft(power)[:len(time)] / (squares or 1)
    shared = max(1, 2 * correlation[:int(np.argmax(correlation <= 0))].sum() - 1)
    covariance = np.linalg.pinv(fit.jac.T @ fit.jac, 1e-12) * shared * squares / (len(time) - len(start))
    return fit.x, np.sqrt(abs(covariance.diagonal())), squares


def best_wave(time: Array, amplitude: Array, growth: float, frequency: float) -> tuple[Array, Array, float]:
    """A large part at rest leaves one peak of the energy a period, not two: so both frequencies are tried."""
    fits = []
    for omega in frequency, 2 * frequency:
        rest = 0.1 if omega == frequency else 0.6
        waves = (1 - rest) * np.exp(1j * np.arange(16) * np.pi / 8)
        starts = [np.array([growth, omega, wave.real, wave.imag, rest, 0, 1e-3]) for wave in waves]
        starts.sort(key=lambda start: np.linalg.norm(np.sqrt(standing_wave(time, start)) - amplitude))
        fits += [fit_wave(time, amplitude, start) for start in starts[:2]]
    return min(fits, key=lambda fit: fit[2])


def fit_mode(time: Array, energy: Array, start: float, end: float) -> Rate:
    """Fits the wave itself to every step in the window, and says how sure that is.

    The uncertainty is the fit's own, and the change when the window's first or last quarter is left out.
    """
    rate = fit_rate(time, energy, start, end)
    inside = (start <= time) & (time <= end) & (energy > 0)
    time, energy = time[inside], energy[inside]
    origin, span = time[0], np.ptp(time)
    phase, quarter = (time - origin) / span, len(time) // 4
    parts = [slice(quarter, None), slice(None, len(time) - quarter)]
    if rate.frequency is None:
        slopes = [np.polyfit(phase[part], np.log(energy[part]), 1)[0] / (2 * span) for part in parts]
        return replace(rate, growth_error=max(abs(slope - rate.growth) for slope in slopes))
    if len(time) < 12:
        raise InputError(f"only {len(time)} steps lie between t = {start:g} and {end:g}; a fit needs 12")
    scale = float(np.sqrt(rate.energy(origin)))
    amplitude = np.sqrt(energy) / scale
    best, deviation, _ = best_wave(phase, amplitude, rate.growth * span, rate.frequency * span)
    shift = np.max([abs(fit_wave(phase[part], amplitude[part], best)[0] - best) for part in parts], axis=0)
    growth, frequency = best[:2] / span
    errors = np.hypot(deviation, shift)[:2] / span
    offset = 2 * (np.log(scale * np.hypot(*best[2:4])) - growth * origin)
    return Rate(float(growth), float(abs(frequency)), float(offset), float(origin), float(time[-1]), *errors)
