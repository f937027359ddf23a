"""The flags, exit statuses and output files of `devia`."""
import resource
import signal
import subprocess

import h5py
import numpy as np
import pytest
from interruption import DECK, ENDLESS, assert_one_error, caps_memory, contents, under_way
from support import assert_same_bits, command, environment

HEADER = ("step,time,mass,momentum_x,momentum_y,momentum_z,kinetic_energy,field_energy,positive,negative,"
          "coarse,weight,coarse_weight,resampled_cells,supplied_energy")
MESHES = {"density", "temperature",
          *(f"{name}/{axis}" for name in ("velocity", "E", "heat_flux") for axis in "xyz"),
          *(f"stress{mark}{pair}" for mark in "/_" for pair in ("xx", "xy", "xz", "yy", "yz", "zz"))}


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))


def test_the_output_directory(devia):
    run = devia(DECK, {"time.end": 0.45, "output.interval": 0.1}, ranks=2)
    assert list(run.times) == [0, 0.1, 0.2, 0.3, 0.4, 0.45]
    assert set(run.snapshots[0].names) == MESHES
    assert (run.directory / "fields.pmd").read_text() == "fields_%T.h5\n"
    assert (run.directory / "history.csv").read_text().splitlines()[0] == HEADER
    summary = run.summary
    assert list(run.history["step"]) == list(range(summary["steps"] + 1))
    assert [run.history["time"][snapshot.step] for snapshot in run.snapshots] == list(run.times)
    assert (summary["status"], summary["ranks"]) == ("finished", 2)
    assert 0 < sum(summary["phases"].values()) < summary["wall_seconds"]
    assert min(summary[name] for name in ("cpu_seconds", "particle_steps", "peak_memory_bytes")) > 0
    assert summary["simd"] in run.stdout and summary["version"] in run.stdout
    assert run.stdout.count("Finished") == 1 and " left\n" in run.stdout and "\033" not in run.stdout

    again = devia(run.directory / "deck.ini", {}, "--quiet")
    assert again.stdout == ""
    assert_same_bits(run, again)


@pytest.mark.parametrize("method, species", [("hdp", "signed"), ("pic", "pic")])
def test_particles_and_histograms_show_the_same_plasma(devia, method, species):
    run = devia(DECK, {"run.method": method, "output.particles": True, "output.phase_space": True}, ranks=2)
    snapshot, histogram = run.snapshots[-1], run.phase_space[-1]
    with h5py.File(snapshot.path) as file:
        group = file[f"data/{snapshot.step}/particles/{species}"]
        x, v, weights = group["position/x"][:], group["momentum/x"][:], group["weighting"][:]
    assert np.sum(weights > 0) == run.history["positive"][-1]
    assert np.sum(weights < 0) == run.history["negative"][-1]
    assert x.size > 1000 and 0 <= x.min() and x.max() < 2 * np.pi

    area = np.prod(histogram.spacing)
    counted = np.histogram2d(x, v, [histogram.edges(0), histogram.edges(1)], weights=weights)[0]
    np.testing.assert_allclose(histogram["f"] - histogram["maxwellian"], counted / area, atol=1e-12)
    # The histogram's density differs from the mesh's by the noise of the particles in a cell.
    noise = np.sqrt(x.size / 13) * abs(weights[0]) / histogram.spacing[0]
    np.testing.assert_allclose(histogram["f"].sum(axis=1) * histogram.spacing[1], snapshot["density"],
                               atol=5 * noise)


def test_the_instruction_set_can_be_chosen(devia):
    refused = devia(DECK, env={"DEVIA_SIMD": "MMX"}, status=1)
    assert_one_error(refused, "DEVIA_SIMD", "'MMX'")
    assert not refused.directory.exists()

    names = refused.stderr.split("choose one of ")[1].strip().split(", ")
    used = [devia(DECK, env={"DEVIA_SIMD": name.swapcase()}).summary["simd"] for name in names]
    assert ["plain" if name in ("SCALAR", "EMU128") else name for name in used] == names
    assert devia(DECK, env={"DEVIA_SIMD": ""}).summary["simd"] == used[0]


def test_check_prints_a_deck_and_writes_nothing(devia):
    checked = devia(DECK, {}, "--check", ranks=2)
    assert checked.stdout.count("# time step") == 1 and "# memory estimate" in checked.stdout
    assert not checked.directory.exists()
    assert_same_bits(devia(DECK), devia(checked.stdout))


def test_an_earlier_run_is_replaced_only_on_request(devia):
    first = devia(DECK, {"checkpoint.interval": 0.5, "output.phase_space": True, "output.interval": 0.1})
    (first.directory / "notes.txt").write_text("mine")
    before = contents(first.directory)
    assert_one_error(devia(DECK, directory=first.directory, status=2, ranks=2), "--overwrite", "--restart")
    devia(DECK, {"grid.cels": 8}, "--overwrite", directory=first.directory, status=2)
    assert contents(first.directory) == before

    second, fresh = devia(DECK, {}, "--overwrite", directory=first.directory), devia(DECK)
    assert_same_bits(fresh, second)
    names = [{path.name for path in run.directory.iterdir()} for run in (second, fresh)]
    assert names[0] == names[1] | {"notes.txt"}


def test_two_runs_cannot_share_a_directory(devia):
    first = under_way(devia.start(DECK, {**ENDLESS, "output.interval": 1, "particles.per_cell": 4000}))
    first.process.send_signal(signal.SIGSTOP)
    second = devia.start(DECK, {}, "--overwrite", directory=first.directory).wait(status=None)
    first.process.kill()
    assert second.returncode == 2
    assert_one_error(second, "another run is writing")


def test_the_users_own_deck_is_never_written_over(devia, tmp_path):
    (tmp_path / "deck.ini").write_text(DECK)
    assert_one_error(devia(tmp_path / "deck.ini", {}, "--overwrite", directory=".", status=2), "deck.ini")
    assert (tmp_path / "deck.ini").read_text() == DECK


@caps_memory
@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("key, value, words", [
    ("grid.cells", "90000000", "of memory"), ("particles.weight", "1e-12", "of memory"),
    ("particles.per_cell", "2e7", "ulimit -v"), ("time.end", "1e12", "limit")])
def test_a_run_that_is_too_large_is_refused(devia, ranks, key, value, words):
    deck = DECK.replace("per_cell = 300", "").replace("interval = 0.25", "")
    run = devia(deck, {key: value}, status=2, ranks=ranks, preexec_fn=cap_memory, timeout=60)
    assert_one_error(run, key, words)
    assert not run.directory.exists()


def test_a_folder_that_cannot_be_made(devia, tmp_path):
    (tmp_path / "file").touch()
    assert_one_error(devia(DECK, directory="file", status=2), "output.directory")
    assert_one_error(devia(DECK, directory="file/run", status=1, ranks=3), "file/run", "Not a directory")


def test_help_version_and_a_missing_deck(tmp_path):
    def call(*arguments):
        return subprocess.run(command(*arguments, ranks=2), env=environment(), cwd=tmp_path, text=True,
                              capture_output=True, timeout=120)

    assert call("--version").stdout.count("devia ") == 1
    assert "checkpoint.keep" in call("--help").stdout
    missing = call("absent.ini")
    assert missing.returncode == 2
    assert_one_error(missing, "absent.ini")
    assert not any(tmp_path.iterdir())


def test_a_closed_pipe_does_not_end_the_run(devia):
    run = devia.start(DECK)
    run.process.stdout.close()
    assert run.process.wait(timeout=120) == 0
    assert run.summary["status"] == "finished"


def test_a_formula_is_as_long_as_it_was_typed(devia):
    devia(DECK, {"initial.temperature": "1" + 1250 * "+x-x"}, "--check")
    assert "10000" in devia(DECK, {"initial.temperature": "1" + 2500 * "+x-x"}, "--check",
                            status=2).stderr.replace(",", "")


def test_very_many_snapshots_get_their_size_said_or_are_refused(devia):
    run = devia(DECK, {"output.interval": 1e-6}, "--check")
    assert "# disk estimate: " in run.stdout and "GiB" in run.stderr
    refused = devia(DECK, {"output.interval": 1e-6, "time.end": 1.000001}, status=2)
    assert "1000001 snapshots" in refused.stderr and "limit is 1000000" in refused.stderr


def test_hints_for_mpi_io_change_no_value_and_a_bad_one_is_refused(devia):
    keys = {"checkpoint.interval": 1, "output.particles": True}
    hinted = devia(DECK, keys, ranks=2, env={"DEVIA_IO_HINTS": "striping_unit=4096, cb_nodes=1"})
    assert_same_bits(devia(DECK, keys), hinted)
    with hinted.snapshots[-1].iteration() as iteration:
        assert iteration["particles/signed/weighting"].id.get_offset() % 4096 == 0
    for hints in "cb_nodes", "striping_unit=1M":
        refused = devia(DECK, env={"DEVIA_IO_HINTS": hints}, status=2, ranks=2)
        assert refused.stderr.count("DEVIA_IO_HINTS") == 1 and not refused.directory.exists()
