#!/usr/bin/python3
"""Time and memory for each particle in a 64³ run, against a run of a tenth its size.

    benchmarks/large_run.py DEVIA [--section.key=value ...]

Both boxes are long enough to start from one weight.
The large run stops at a checkpoint halfway, and is restarted. It needs about 8 GB of memory, and 10 GB of
disk in the working directory.
"""
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

DECK = """
[time]
end = 5
[initial]
density = 1 + 0.05*sin(2*pi*(x + y)/16)
[collisions]
model = landau
coefficient = 10
[particles]
per_cell = 400
[output]
interval = 2.5
[checkpoint]
interval = 2.5
keep = 1
"""
NOT_STEPPING = ("setup", "output", "checkpoint")


def measure(command: list[str], cells: tuple[int, int, int]) -> tuple[float, float]:
    """Prints a row, and returns ns a particle-step and bytes a particle."""
    with tempfile.TemporaryDirectory(dir=".") as name:
        folder = Path(name)
        (folder / "run.ini").write_text(DECK)
        grid = [f"--grid.cells={','.join(map(str, cells))}",
                f"--grid.length={','.join(f'{n}/2' for n in cells)}"]
        peak_memory = 0
        for flags in (["--time.end=2.5"], ["--restart"]):
            subprocess.run([command[0], "run.ini", "--quiet", *grid, *flags, *command[1:]],
                           cwd=folder, check=True)
            summary = json.loads((folder / "run" / "summary.json").read_text())
            peak_memory = max(peak_memory, summary["peak_memory_bytes"])
        with open(folder / "run" / "history.csv") as history:
            most = max(sum(int(row[kind]) for kind in ("positive", "negative", "coarse"))
                       for row in csv.DictReader(history))
    stepping = sum(seconds for phase, seconds in summary["phases"].items() if phase not in NOT_STEPPING)
    time, memory = 1e9 * stepping / summary["particle_steps"], peak_memory / most
    print(f"{'×'.join(map(str, cells)):>10}{summary['particle_steps'] / summary['steps']:>12.3g}{most:>12.3g}"
          f"{time:>18.1f}{memory:>16.1f}{summary['phases']['checkpoint']:>15.1f}", flush=True)
    return time, memory


def main() -> None:
    if len(sys.argv) < 2 or not Path(sys.argv[1]).is_file():
        sys.exit(__doc__)
    command = [str(Path(sys.argv[1]).resolve()), *sys.argv[2:]]
    print(f"{'cells':>10}{'mean count':>12}{'peak count':>12}{'ns/particle-step':>18}{'bytes/particle':>16}"
          f"{'checkpoint (s)':>15}")
    small, large = measure(command, (32, 32, 26)), measure(command, (64, 64, 64))
    print(f"large over small: time {large[0] / small[0]:.2f}, memory {large[1] / small[1]:.2f}")


if __name__ == "__main__":
    main()
