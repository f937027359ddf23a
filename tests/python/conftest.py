"""Output directories written from formulas, so that the tools are tested without the program."""
import json

import h5py
import numpy as np
import pytest

# A neutral, collisionless gas, whose moments are known in closed form.
STREAMING = """
[grid]
cells = 24
length = 4*pi
[time]
end = 2
[initial]
density = 1 + 1e-6*cos(x)
[field]
strength = 0
[output]
interval = 0.5
"""


def streaming(s, t, direction):
    """The meshes at the distance s along a direction, to first order in the amplitude."""
    wave = 1e-6 * np.exp(-t * t / 2)
    stress = -2 / 3 * t * t * wave * np.cos(s)
    meshes = {"density": 1 + wave * np.cos(s), "temperature": 1 + stress / 2}
    for i, a in enumerate("xyz"):
        meshes[f"E/{a}"] = 0 * s
        meshes[f"velocity/{a}"] = direction[i] * t * wave * np.sin(s)
        meshes[f"heat_flux/{a}"] = -direction[i] * t**3 / 2 * wave * np.sin(s)
        for j, b in enumerate("xyz"[i:], i):
            meshes[f"stress/{a}{b}"] = stress * (1.5 * direction[i] * direction[j] - (i == j) / 2)
    return meshes


def write_snapshot(path, step, time, spacing, meshes, offset=None):
    with h5py.File(path, "w") as file:
        iteration = file.create_group(f"data/{step}")
        iteration.attrs["time"] = time
        for name, values in meshes.items():
            iteration[f"meshes/{name}"] = values
        for record in iteration["meshes"].values():
            record.attrs.update(gridSpacing=spacing, gridGlobalOffset=offset or np.zeros(len(spacing)))


def write_output(directory, cells=(24,), along=(1, 0, 0), gain=1):
    """The solution of STREAMING, with its wave `gain` times too large. The history is of a damped wave."""
    (directory / "phase_space").mkdir(parents=True)
    direction = np.array(along) / np.linalg.norm(along)
    spacing = [4 * np.pi / n for n in cells]
    centres = np.meshgrid(*((np.arange(n) + 0.5) * h for n, h in zip(cells, spacing)), indexing="ij")
    distance = sum(n * x for n, x in zip(direction, centres))
    average = gain * np.prod([np.sinc(n * h / (2 * np.pi)) for n, h in zip(direction, spacing)])
    for step in range(0, 25, 5):
        meshes = streaming(distance, step / 10, direction)
        meshes = {name: np.round(mesh) + average * (mesh - np.round(mesh)) for name, mesh in meshes.items()}
        write_snapshot(directory / f"fields_{step}.h5", step, step / 10, spacing, meshes)
    m = np.outer(np.ones(cells[0]), np.exp(-np.linspace(-4, 4, 16) ** 2 / 2))
    write_snapshot(directory / "phase_space/phase_space_20.h5", 20, 2, [spacing[0], 0.5],
                   dict(maxwellian=m, positive=m / 10, negative=m / 10, f=m, coarse=m), [0, -4])
    t = np.arange(400) / 20
    energy = np.exp(-2 * 0.15 * t) * np.cos(1.4 * t) ** 2
    history = dict(time=t, mass=1, kinetic_energy=2 - energy, field_energy=energy, positive=100 + t,
                   negative=100, coarse=20, weight=1e-6, coarse_weight=1e-3)
    np.savetxt(directory / "history.csv", np.column_stack(np.broadcast_arrays(*history.values())),
               delimiter=",", header=",".join(history), comments="")
    (directory / "summary.json").write_text(json.dumps({"phases": {"push": 2, "fluid": 1, "balance": 0}}))
    (directory / "deck.ini").write_text(STREAMING)
    return directory


@pytest.fixture
def output(tmp_path):
    return lambda name="run", **how: write_output(tmp_path / name, **how)
