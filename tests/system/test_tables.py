"""Tables in whole runs: their copies, restarts, and snapshots as tables."""
import h5py
import numpy as np
import pytest
from pytest import approx
from support import assert_same_bits

from devia.deck import Deck
from devia.errors import InputError

DECK = """
[run]
method = hdp
[grid]
cells = 16
length = 4
boundary = reflecting
[time]
end = 0.2
[table.T]
file = data/T.csv
[initial]
temperature = T(x)
[particles]
per_cell = 100
[output]
interval = 0.1
[checkpoint]
interval = 0.1
"""
TABLE = "x;T\n0;1,2\n1,5;1,1\n4;0,9\n"
WAVE = "[time]\nend = 0.1\n[particles]\nper_cell = 50\n[output]\ninterval = 0.1\n"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/T.csv").write_text(TABLE)
    return tmp_path / "data/T.csv"


def test_a_run_goes_on_and_is_repeated_once_its_table_is_gone(devia, table):
    whole = devia(DECK, ranks=2)
    part = devia(DECK, {"time.end": 0.1})
    table.unlink()
    checkpoint = next((part.directory / "checkpoints").iterdir())
    branch = devia(DECK, {}, f"--restart={checkpoint}")
    assert np.array_equal(branch.snapshots[-1]["temperature"], whole.snapshots[-1]["temperature"])
    assert_same_bits(devia(DECK, {}, "--restart", directory=part.directory), whole)
    moved = branch.directory.rename(table.parent / "moved")
    assert_same_bits(devia(moved / "deck.ini"), whole)
    assert "T.csv: cannot read the table" in devia(DECK, status=2).stderr


def test_a_restart_takes_the_same_values_in_another_form_and_no_others(devia, table):
    folder = devia(DECK, {"time.end": 0.1}).directory
    table.write_text(TABLE.replace("1,1", "1,15"))
    assert "table.t.file: has other values" in devia(DECK, {}, "--restart", directory=folder, status=2).stderr
    table.write_text("4 0.9\n1.5 1.1\n0 1.2\n")
    devia(DECK, {}, "--restart", directory=folder)
    (folder / "tables/mine.txt").write_text("kept")
    table.write_text("0 1\n4 2\n")
    devia(DECK, {}, "--overwrite", directory=folder)
    assert sorted(path.read_text() for path in (folder / "tables").iterdir()) == ["0 1\n4 2\n", "kept"]


@pytest.mark.parametrize("cells", [(32,), (12, 28, 16)])  # the shear has a whole wave along y
def test_a_snapshot_is_the_start_of_another_run(devia, cells):
    axes = "xyz"[:len(cells)]
    box = {"grid.cells": ",".join(map(str, cells)), "grid.length": ",".join(["1", "2", "3"][:len(cells)]),
           "grid.boundary": "reflecting", "run.method": "hdp", "time.end": 0.01}
    shape = " + ".join(f"cos(pi*{a}/{n})/{n}" for n, a in enumerate(axes, 1))
    shear = "0.1*sin(pi*y/2)^2" if "y" in axes else "0.1*cos(pi*x)"  # not into the walls
    first = devia(WAVE, {**box, "initial.temperature": f"1 + 0.1*({shape})", "initial.velocity_y": shear})
    source = first.snapshots[-1]
    wanted = {mesh: source[mesh] for mesh in ("temperature", "velocity/y")}
    call = f"({', '.join(axes)})"
    # Into the same folder, so that the run removes its own table.
    second = devia(WAVE, {**box, "table.T.file": source.path, "table.T.mesh": "temperature",
                          "table.u.file": source.path,
                          "table.u.mesh": "velocity/y", "initial.temperature": "T" + call,
                          "initial.velocity_y": "u" + call},
                   "--overwrite", directory=first.directory)
    for mesh, values in wanted.items():
        assert second.snapshots[0][mesh] == approx(values, abs=0.005 * np.ptp(values))
    assert_same_bits(devia(second.directory / "deck.ini", ranks=2), second)


def test_an_si_snapshot_gives_metres_and_joules(devia):
    keys = {"grid.cells": 64, "time.end": "0.5*ps"}
    source = devia("heat_ramp", keys).snapshots[-1]
    again = devia("heat_ramp", {**keys, "table.T.file": source.path, "table.T.mesh": "temperature",
                                "initial.temperature": "T(x)*J"})
    assert again.stderr == "" and again.snapshots[0]["temperature"] == approx(source["temperature"], rel=3e-3)


def write_mesh(path, values, steps=(7,), **attributes):
    with h5py.File(path, "w") as file:
        file.attrs["meshesPath"] = "fields/"
        for step in steps:
            mesh = file.create_dataset(f"data/{step}/fields/rho", data=values, dtype="f4")
            mesh.attrs.update({"gridSpacing": [1.0] * np.ndim(values), **attributes})
    return Deck({"table.f.file": str(path)})


def test_another_codes_mesh_is_called_in_the_order_x_y_z(tmp_path):
    z, x = np.meshgrid(10 + 2 * (np.arange(5) + 0.5), 0.5 * np.arange(4), indexing="ij")
    forms = [dict(axisLabels=["z", "x"], gridSpacing=[2, 0.5], gridGlobalOffset=[10, 0], position=[0.5, 0]),
             dict(axisLabels=np.array([b"x", b"z"]), gridSpacing=[0.5, 2], gridGlobalOffset=[0, 10],
                  position=[0, 0.5], dataOrder="F")]
    for form in forms:
        deck = write_mesh(tmp_path / "a.h5", 3 * x + z, unitSI=100, gridUnitSI=1e-3, **form)
        got = deck.profile("probe", "f(x, y)", x=np.array([0.3e-3, 1.2e-3]), y=np.array([12e-3, 18.5e-3]))
        assert got == approx([1290, 2210])


@pytest.mark.parametrize("values, attributes, cause", [
    ([1, np.nan], {}, "not a finite number"), ([1, 2], {"steps": (1, 2)}, "holds 2 iterations"),
    ([1, 2], {"geometry": "thetaMode"}, "cartesian"), ([1, 2], {"gridSpacing": [0.0]}, "gives no grid"),
    ([1, 2], {"gridSpacing": [1, 1]}, "has 2 values"), (np.ones((2,) * 4), {}, "one to three axes")])
def test_an_unfit_mesh_is_refused_by_name(tmp_path, values, attributes, cause):
    with pytest.raises(InputError, match=f"a.h5: .*{cause}"):
        write_mesh(tmp_path / "a.h5", values, **attributes).resolved


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    deck = write_mesh(tmp_path / "a.h5", np.ones(1000))
    (tmp_path / "a.h5").write_bytes((tmp_path / "a.h5").read_bytes()[:3000])
    with pytest.raises(InputError, match="a.h5: is damaged"):
        deck.resolved
