"""Decks and measures that the tests of heat flow share."""
import numpy as np

METHODS = {"harmonics": {"run.method": "harmonics"}, "hdp": {"run.method": "hdp", "particles.per_cell": 8000}}
# Coarser than the judge's defaults, which would take a minute. It moves the heat flux by up to 0.3 %.
QUICK = {"degree": 5, "speeds": 24}


def among_ions(charge, path):
    """The keys of heat_wave for this mean free path, which is also Braginskii's collision time there."""
    return {"ions.charge": charge, "collisions.coefficient": 3 * np.sqrt(2 * np.pi) / (charge * path)}


def coefficients(run, path, flux="heat_flux"):
    """From heat_wave's end: the conductivities along the gradient and around B, and the thermal force."""
    def wave(name):
        return np.fft.rfft(run.snapshots[-1][name])[1] / (-1j * np.fft.rfft(run.mesh("temperature")[-1])[1])

    return wave(f"{flux}/x").real / path, wave(f"{flux}/y").real / path, wave("E/x").real - 1


def unaccounted(run):
    """The change of energy that was not supplied, over the energy."""
    history = run.history
    energy = history["kinetic_energy"] + history["field_energy"]
    return np.ptp(energy - history["supplied_energy"]) / energy[0]


def distance(got, wanted):
    return np.linalg.norm(got - wanted) / np.linalg.norm(wanted - np.mean(wanted))
