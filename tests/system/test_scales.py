"""A plasma in other units is the same plasma, for every method and kind of collision."""
import numpy as np
import pytest

# Density, length and temperature. Their square roots are powers of two, so that scaling rounds nothing.
TINY, HUGE = 2.0**-100, 2.0**116
UNITS = [(HUGE, HUGE, HUGE), (TINY, TINY, TINY), (HUGE, TINY, TINY), (TINY, TINY, HUGE)]
CASES = {
    "hdp, landau": ("hdp", "landau", {}),
    "hdp, partners": ("hdp", "landau", {"collisions.kernel": "nanbu", "resampling.basis": "fourier",
                                        "resampling.modes": 6}),
    "hdp, bgk": ("hdp", "bgk", {"field.solver": "multigrid"}),
    "pic, landau": ("pic", "landau", {}),
    "pic, bgk": ("pic", "bgk", {}),
    "markers, landau": ("markers", "landau", {}),
    "auto, none": ("auto", "none", {})}


def deck(method, model, density, length, temperature):
    speed = temperature**0.5
    time = length / speed
    collisions = {"landau": f"coefficient = {3 * speed**3 / (density * time)!r}",
                  "bgk": f"frequency = {1 / time!r}", "none": ""}[model]
    return f"""
[run]
method = {method}
[grid]
cells = 16
length = {6 * length!r}
[time]
end = {2 * time!r}
[initial]
density = {density!r}*(1 + 0.2*sin(2*pi*x/{6 * length!r}))
velocity_y = {0.5 * speed!r}
temperature = {temperature!r}
[field]
strength = {1 / (density * time**2)!r}
[collisions]
model = {model}
{collisions}
[particles]
per_cell = 2000
[output]
interval = {time!r}
"""


@pytest.mark.parametrize("case", CASES)
def test_results_do_not_depend_on_the_units(devia, case):
    """Rounding may still part two runs' random numbers. They then differ by their noise, some 3 % in E."""
    method, model, overrides = CASES[case]
    plain = devia(deck(method, model, 1, 1, 1), overrides)
    for density, length, temperature in UNITS:
        run = devia(deck(method, model, density, length, temperature), overrides)
        assert run.summary["method"] == plain.summary["method"]
        assert run.summary["noise"] == pytest.approx(plain.summary["noise"], rel=0.2)
        for name, unit, limit in [("E/x", temperature / length, 0.06), ("density", density, 0.02),
                                  ("temperature", temperature, 0.02)]:
            got, wanted = run.mesh(name) / unit, plain.mesh(name)
            error = np.linalg.norm(got - wanted) / np.linalg.norm(wanted)
            print(case, name, error)
            assert error < limit, (name, density, length, temperature)


def test_a_wave_streams_freely_at_the_magnitudes_of_si(devia):
    run = devia("""
[run]
method = hdp
[grid]
cells = 32
length = 2*pi
[time]
end = 2e-7
[initial]
density = 1e32*(1 + 0.2*sin(x))
temperature = 1e14
[field]
strength = 0
[particles]
per_cell = 40000
""")
    amplitude = -np.fft.rfft(run.mesh("density")[[0, -1]])[:, 1].imag
    assert amplitude[1] / amplitude[0] == pytest.approx(np.exp(-2), rel=0.04)  # the noise is 1 %
