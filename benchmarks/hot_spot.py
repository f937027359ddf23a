#!/usr/bin/python3
"""What the fluid switch saves on a 3D hot spot. At first, 1 % of its height reaches an eighth of the box.

    benchmarks/hot_spot.py DEVIA [PER_CELL ...]

The heat flux is held against that of the first count with the switch off: its gain shows a bias, and its
distance the noise. With the default counts that run needs 2 GB of memory.
"""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from devia.output import Output  # noqa: E402

DECK = """
[run]
method = hdp
[grid]
cells = 32, 32, 32
length = 100, 100, 100
[time]
end = 8
[initial]
temperature = 1 + 0.5*exp(-((x - 50)^2 + (y - 50)^2 + (z - 50)^2)/14.45^2)
[collisions]
model = landau
coefficient = 10
[output]
interval = 2
"""


def run(devia: Path, folder: Path, per_cell: int, switch: bool) -> Output:
    name = f"run_{per_cell}_{switch}"
    subprocess.run([devia, "spot.ini", "--quiet", f"--output.directory={name}",
                    f"--particles.per_cell={per_cell}", f"--particles.fluid_switch={str(switch).lower()}"],
                   cwd=folder, check=True, stderr=subprocess.DEVNULL)
    return Output(folder / name)


def heat_flux(output: Output) -> NDArray[np.float64]:
    return np.array([output.mesh(f"heat_flux/{axis}") for axis in "xyz"])


def main() -> None:
    if len(sys.argv) < 2 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    devia = Path(sys.argv[1]).resolve()
    reference = None
    print("per_cell  switch  mean count  CPU seconds   MB  gain  distance (%)  own estimate (%)")
    with tempfile.TemporaryDirectory(dir=".") as name:
        folder = Path(name)
        (folder / "spot.ini").write_text(DECK)
        for per_cell in [int(word) for word in sys.argv[2:]] or [1000, 300, 30]:
            costs = []
            for switch in False, True:
                output = run(devia, folder, per_cell, switch)
                summary, flux = output.summary, heat_flux(output)
                reference = flux if reference is None else reference
                costs.append(np.array([summary["cpu_seconds"], summary["peak_memory_bytes"] / 1e6]))
                print(f"{per_cell:8}{'on' if switch else 'off':>8}"
                      f"{summary['particle_steps'] / summary['steps'] / 32**3:12.0f}"
                      f"{costs[-1][0]:13.1f}{costs[-1][1]:5.0f}"
                      f"{np.vdot(flux, reference) / np.vdot(reference, reference):6.3f}"
                      f"{100 * np.linalg.norm(flux - reference) / np.linalg.norm(reference):14.1f}"
                      f"{100 * summary['noise']['heat_flux']:18.1f}", flush=True)
            print("on over off: time {:.2f}, memory {:.2f}".format(*costs[1] / costs[0]))


if __name__ == "__main__":
    main()
