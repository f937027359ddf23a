"""devia-resampling-test, the test of the paper's appendix."""
import json
import subprocess

import numpy as np
import pytest
from support import DEVIA


def resample(count, folder):
    return subprocess.run([DEVIA.with_name("devia-resampling-test"), count, folder], capture_output=True,
                          text=True, timeout=120)


def test_pairs_cancel_and_the_energy_distribution_and_moments_stay(tmp_path):
    pairs = 500_000
    assert resample("1e6", tmp_path).returncode == 0
    energy = np.genfromtxt(tmp_path / "energy.csv", delimiter=",", names=True)
    moments = np.genfromtxt(tmp_path / "moments.csv", delimiter=",", names=True)
    width = energy["energy"][1] - energy["energy"][0]
    # A bin's count has the noise of its particles, before and after.
    total = sum(energy[name] for name in energy.dtype.names if name.endswith(("before", "after")))
    error = energy["positive_after"] - energy["negative_after"] - energy["exact"]
    assert (abs(error) < 5 * np.sqrt(total / (width * pairs))).all()
    # The variances of v² and v⁴ are 2T² and 96T⁴.
    for row, exact, variance in [(1, 1, 2 * (4 + 1)), (2, 9, 96 * (16 + 1))]:
        assert moments["exact"][row] == exact
        assert moments["after"][row] == pytest.approx(exact, abs=5 * np.sqrt(variance / pairs))
    after = json.loads((tmp_path / "timing.json").read_text())["particles_after"]
    assert after == pytest.approx(pairs * width * abs(energy["exact"]).sum(), rel=0.1)


@pytest.mark.parametrize("count", ["3", "0", "nan", "1e30", "10 "])
def test_a_bad_count_is_refused_and_nothing_is_written(tmp_path, count):
    refusal = resample(count, tmp_path / "output")
    assert refusal.returncode == 2 and "PARTICLES" in refusal.stderr
    assert not (tmp_path / "output").exists()
