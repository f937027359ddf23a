"""An installation stands alone: it is made, moved, and used from another folder."""
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from support import DEVIA, MPIEXEC, ROOT, environment

BUILD = DEVIA.parent
pytestmark = [
    pytest.mark.skipif(not (BUILD / "CMakeCache.txt").is_file(), reason="$DEVIA is in no build folder"),
    pytest.mark.skipif(bool(os.environ.get("DEVIA_SANITIZED")), reason="a sanitized build is not installed")]


def call(folder, *words):
    plain = {name: value for name, value in environment().items() if name not in ("DEVIA", "PYTHONPATH")}
    done = subprocess.run([str(word) for word in words], cwd=folder, env=plain, stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, f"{words}\n{done.stdout}\n{done.stderr}"
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    call(folder, "cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "my software")


def test_an_installed_example_runs_and_is_drawn(prefix, tmp_path):
    call(tmp_path, prefix / "bin/devia", prefix / "share/devia/examples/bgk_linear.ini", "--time.end=0.5")
    call(tmp_path, prefix / "bin/devia-plot", "bgk_linear")
    assert list((tmp_path / "bgk_linear/plots").glob("*.png"))


def test_the_installed_package_finds_its_deck_reader(prefix, tmp_path):
    script = ("import sys; sys.path.insert(0, sys.argv[1]); from devia.deck import Deck;"
              "print(Deck.read(sys.argv[2]).number('time.end'))")
    share = prefix / "share/devia"
    end = call(tmp_path, sys.executable, "-c", script, share / "python", share / "examples/bgk_linear.ini")
    assert float(end) == 5


def test_the_lines_of_the_manual_go_from_arrays_to_a_figure(prefix, tmp_path):
    (modules,) = {link.parent for link in prefix.glob("lib/python*/*-packages/devia")}
    page = (prefix / "share/doc/devia/docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert len(blocks[0].strip().splitlines()) <= 10
    (tmp_path / "lines.py").write_text("".join(blocks) + "assert 0 < q.max() < q.local.max()",
                                       encoding="utf-8")
    call(tmp_path, "env", f"PYTHONPATH={modules}", "MPLBACKEND=Agg", sys.executable, "lines.py")
    assert (tmp_path / "flux.png").read_bytes().startswith(b"\x89PNG")


def test_all_that_users_need_is_installed(prefix):
    for source, place in [("examples", "share/devia/examples"), ("jobscripts", "share/devia/jobscripts"),
                          ("docs", "share/doc/devia/docs"), ("python/bin", "bin")]:
        assert set(os.listdir(prefix / place)) >= {p.name for p in (ROOT / source).iterdir() if p.is_file()}
    assert os.access(prefix / "bin/devia-resampling-test", os.X_OK)
    assert os.access(prefix / "share/devia/jobscripts/submit", os.X_OK)
    for path in prefix.rglob("*.cmake"):
        assert f"{ROOT}/" not in path.read_text() and f"{BUILD}/" not in path.read_text()


def test_a_program_builds_against_the_library(prefix, tmp_path):
    source = shutil.copytree(prefix / "share/devia/examples/library", tmp_path / "source")
    with open(source / "damping.cpp", "a") as program:  # no header may need more than the package brings
        for header in sorted((prefix / "include").rglob("*.hpp")):
            program.write(f"#include <{header.relative_to(prefix / 'include')}>\n")
    call(tmp_path, "cmake", "-S", source, "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    call(tmp_path, "cmake", "--build", "build")

    time, energy, density = np.loadtxt(call(tmp_path, MPIEXEC, "-n", 2, "build/damping").splitlines()[1:]).T
    assert time == pytest.approx(np.linspace(0, 5, 11))
    # E = (0.01/k) sin kx with k = 1/2, in a box of 4 pi. Cell averages take 0.3 % off its square.
    assert energy[0] == pytest.approx(0.02**2 * np.pi, rel=0.01)
    assert density[0] == pytest.approx(1.01, abs=1e-4)
    assert 0 < energy[-3:].max() < energy[0] / 2


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="this is no Debian system")
def test_the_debian_package_declares_its_dependencies(tmp_path):
    call(tmp_path, "cpack", "--config", BUILD / "CPackConfig.cmake")
    (package,) = tmp_path.glob("devia_*.deb")
    needs = call(tmp_path, "dpkg-deb", "--field", package, "Depends")
    for name in ["libpetsc", "libfftw3-mpi", "libhdf5", "libmuparser", "openmpi-bin", "python3-h5py"]:
        assert name in needs
    call(tmp_path, "dpkg-deb", "--extract", package, "root")
    assert call(tmp_path, "root/usr/bin/devia", "--version").startswith("devia ")
