"""Closed forms that the tests hold runs against."""
import numpy as np
from scipy.optimize import brentq
from scipy.special import wofz


def isotropisation_rate(parallel, perpendicular):
    """The NRL formulary's rate at which the two temperatures meet, over A times the density."""
    a = complex(perpendicular / parallel - 1)
    return (3 * ((a + 3) * np.arctan(a**0.5) / a**0.5 - 3) / (4 * np.pi**0.5 * parallel**1.5 * a * a)).real


def two_stream_growth(k, speed, temperature):
    def dielectric(growth):
        zeta = (1j * growth / k - speed) / np.sqrt(2 * temperature)
        return 1 + (1 + 1j * np.sqrt(np.pi) * zeta * wofz(zeta)).real / (k * k * temperature)

    return brentq(dielectric, 0.01, 1)


def riemann_density(left, right, speed, gamma=5 / 3):
    """Euler's exact density at x/t = speed, between states (density, velocity, pressure). See Toro's book."""
    def sound(state):
        return np.sqrt(gamma * state[2] / state[0])

    def jump(pressure, state):
        if pressure > state[2]:
            mass_flux = np.sqrt(state[0] * ((gamma + 1) * pressure + (gamma - 1) * state[2]) / 2)
            return (pressure - state[2]) / mass_flux
        return 2 * sound(state) / (gamma - 1) * ((pressure / state[2])**((gamma - 1) / (2 * gamma)) - 1)

    pressure = brentq(lambda p: jump(p, left) + jump(p, right) + right[1] - left[1], 1e-12, 1e4)
    contact = right[1] + jump(pressure, right)

    def side(state, outward):
        ratio, xi = pressure / state[2], outward * (speed - state[1])
        if ratio > 1:
            shock = sound(state) * np.sqrt(((gamma + 1) * ratio + gamma - 1) / (2 * gamma))
            behind = ((gamma + 1) * ratio + gamma - 1) / ((gamma - 1) * ratio + gamma + 1)
            return state[0] * np.where(xi > shock, 1, behind)
        fan = np.maximum((2 + (gamma - 1) * xi / sound(state)) / (gamma + 1), 0)**(2 / (gamma - 1))
        return state[0] * np.clip(fan, ratio**(1 / gamma), 1)

    return np.where(speed < contact, side(left, -1), side(right, 1))
