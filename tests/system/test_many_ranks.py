"""More ranks than cores, and grids too large to gather."""
import subprocess

import numpy as np
import pytest
from support import DEVIA, HDP_SECTION, MPIEXEC, ROOT, assert_same_bits, environment

from devia.deck import options

# The disturbance lies in one corner, so that the ranks' ranges have reason to move.
CORNER = """
[grid]
cells = 7, 6, 5
length = 2*pi, 2*pi, 2*pi
boundary = periodic, reflecting, periodic
[time]
end = 0.3
step = 0.05
[initial]
density = 1 + 0.3*exp(cos(x - 1) + cos(y/2) + cos(z - 1) - 3)
temperature_x = 1 + 0.2*exp(2*(cos(x - 1) + cos(y/2) + cos(z - 1) - 3))
velocity_y = 0.1*sin(y/2)^4*sin(y)
[collisions]
model = landau
coefficient = 5
[particles]
per_cell = 100
[output]
interval = 0.15
"""
# 34 x 33 x 32 = 35904 cells. In the fluid limit there are next to no particles.
LARGE = HDP_SECTION + """
[grid]
cells = 34, 33, 32
length = 2*pi, pi, 2*pi
boundary = periodic, reflecting, periodic
[time]
end = 0.02
step = 0.01
[initial]
density = 1 + 0.01*sin(x)*cos(y)*cos(z)
[collisions]
model = bgk
frequency = 1000
[particles]
per_cell = 1
[output]
interval = 0.02
"""


@pytest.mark.parametrize("method, counts", [("hdp", [8, 27]), ("pic", [8])])
def test_many_ranks_give_the_bits_of_one(devia, method, counts):
    alone = devia(CORNER, {"run.method": method})
    assert alone.history["positive"][-1] > 1000
    for ranks in counts:
        assert_same_bits(alone, devia(CORNER, {"run.method": method}, ranks=ranks))


@pytest.mark.parametrize("solver, ranks, preconditioner", [("auto", 1, "Fourier"), ("fft", 3, "Fourier"),
                                                           ("multigrid", 2, "type: chebyshev")])
def test_a_large_grid_has_the_field_of_a_plasma_oscillation(devia, solver, ranks, preconditioner):
    run = devia(LARGE, {"field.solver": solver}, "--", "-ksp_view", "-log_view", ranks=ranks)
    assert preconditioner in run.stdout and "KSPSolve" in run.stdout
    # −∇·E = ρ − 1 with k² = 3, and from a uniform temperature ρ starts to swing at ω² = 1 + k². A cell's
    # average takes a sinc along each axis. The fourth-order gradient is off by h⁴/30 = 4e-5.
    spacings = np.array([2 * np.pi / 34, np.pi / 33, 2 * np.pi / 32])
    x, y, z = np.meshgrid(*[(np.arange(n) + 0.5) * h for n, h in zip([34, 33, 32], spacings)], indexing="ij")
    peak = 0.01 / 3 * np.prod(np.sinc(spacings / (2 * np.pi))) * np.cos(2 * 0.02)
    np.testing.assert_allclose(run.snapshots[-1]["E/x"], peak * np.cos(x) * np.cos(y) * np.cos(z),
                               rtol=0, atol=1e-4 * peak)


def test_auto_solves_a_grid_with_fewer_slabs_than_ranks(devia):
    thin = {"grid.cells": "16500, 2", "grid.length": "500*pi, 1", "grid.boundary": "periodic",
            "initial.density": "1 + 0.01*sin(x)"}
    slabs, multigrid = devia(LARGE, thin), devia(LARGE, thin, "--", "-ksp_view", ranks=3)
    assert "type: chebyshev" in multigrid.stdout
    np.testing.assert_allclose(multigrid.snapshots[0]["E/x"], slabs.snapshots[0]["E/x"], rtol=0, atol=1e-9)


@pytest.mark.skipif(not (DEVIA.parent / "benchmark_traffic").exists(), reason="the benchmarks were not built")
@pytest.mark.parametrize("changes, messages, reductions", [
    ({"field.strength": 0}, 36, 1), ({"field.model": "ambipolar"}, 36, 1),
    ({"field.solver": "multigrid"}, 36 + 18 + (9 + 5 + 3) * 12, 4)])
def test_a_step_sends_few_messages(changes, messages, reductions):
    """On 2 x 2 x 2 ranks the two neighbours along an axis are one, so an exchange takes 3 messages and not 6.
    """
    keys = {"grid.cells": "16, 16, 16", "run.method": "hdp", "initial.density": 1, "initial.temperature_x": 1,
            "time.end": 1,
            "run.balance": False, **changes}
    lines = subprocess.run([MPIEXEC, "-n", "8", DEVIA.parent / "benchmark_traffic",
                            ROOT / "benchmarks/cube.ini", *options(keys)],
                           env=environment(), capture_output=True, text=True, check=True).stdout.splitlines()
    counts = {line.split()[0]: float(line.split()[1]) for line in lines[2:]}
    assert 0 < counts["messages"] <= messages / 2 and counts["reductions"] == reductions
